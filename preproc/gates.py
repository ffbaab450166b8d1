"""Outputs that gates prove, without a SAT call."""

import numpy as np

from bpe_core.arrays import variables_of
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import _native, effort


def define_by_gates(residual: Residual, budget: Budget, *, rarest_outputs: bool = False) -> None:
    """Mark what gates derive from the support, and make that support as small as they allow.

    Gates such as XOR can be read in several directions, and the order in which inputs are chosen
    decides which. Each order is linear work, so a few are tried.
    """
    formula, ticks = residual.native(), effort.GATES.of(residual, budget)
    gated = _native.find_gated(formula, ticks, budget.poll).view(np.bool_)
    is_open = residual.support & gated & ~(residual.uneven | residual.protected | residual.settled)
    inputs = variables_of(residual.support & ~is_open)
    # Encoders tend to number a gate after its inputs, and inputs tend to occur most.
    by_number = variables_of(is_open)
    occurrences = residual.clauses.occurrences(residual.num_variables)[is_open]
    by_occurrence = by_number[np.argsort(-occurrences, kind="stable")]
    orders = [by_number, by_occurrence, by_number[::-1].copy()] if len(by_number) else [by_number]

    if rarest_outputs:
        orders = [by_occurrence]

    best = inputs[:0]
    for order in orders:
        derived = _native.derive_by_gates(formula, inputs, order, ticks, budget.poll)
        if not len(best) or is_open[derived - 1].sum() > is_open[best - 1].sum():
            best = derived
        if is_open[best - 1].sum() == len(by_number):
            break
    residual.define(best)
