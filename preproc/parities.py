"""Gaussian elimination, which on parities is B and E at once.

Resolution needs exponential work on a system of XORs, and so do Padoa's test and the searches. But
each pivot is defined by the other variables of its row, and the row can go if no other clause holds
the pivot.
"""

import numpy as np

from bpe_core._native import connected_components
from bpe_core.arrays import Ints, Mask, mask_of
from bpe_core.circuits.linear import Goal, Parities, as_clauses, eliminate
from bpe_core.clauses import Clauses
from bpe_core.residual import ParityStep, Residual
from bpe_core.runtime.budget import Budget
from preproc import effort


def eliminate_parities(residual: Residual, budget: Budget, *, defines_all: bool = False) -> None:
    """Without `defines_all`, only the pivots that go become outputs.

    Any variable of an XOR gate can be its pivot, and a wrong one would hide the gates around it.
    """
    total, support = residual.num_variables, residual.support
    if not (found := Parities.among(residual.clauses, total, budget)):
        return
    rows, ticks = found.rows, effort.PARITIES.of(residual, budget)
    may_go = found.is_private & ~residual.protected
    may_leave_support = ~residual.uneven & ~residual.protected
    # A pivot of the support must have a row without any other kind, so those come first.
    kinds = [~support, may_leave_support & may_go, may_leave_support & defines_all]
    pivots = eliminate(rows, np.select(kinds, [1, 2, 3]), Goal.PIVOTS, ticks, budget).pivots
    outputs = pivots[support[pivots - 1]]
    may_go &= ~support | mask_of(outputs, total)
    projected = eliminate(rows, may_go, Goal.SHORTER_REST, ticks, budget)
    staying, removed = rows.select(projected.is_untouched), rows.select(~projected.is_untouched)
    left = staying + projected.sums
    added = projected.sums + _short_sums(left, residual, budget)
    if not defines_all:
        outputs = outputs[~mask_of(left.literals, total)[outputs - 1]]
    if not (len(outputs) or len(removed) or len(added)):
        return
    kept = np.append(projected.is_untouched, True)[found.owners]
    clauses = residual.clauses.select(kept) + as_clauses(added, total)
    premises = staying.select(
        _connected(rows, outputs, removed + added, total)[projected.is_untouched]
    )
    residual.replace_parities(ParityStep(outputs, premises, removed, added), clauses, budget)


def _short_sums(rows: Clauses, residual: Residual, budget: Budget) -> Clauses:
    """The units and equivalences that follow, or a contradiction. The other passes use them."""
    every, ticks = np.ones_like(residual.support), effort.SHORT_SUMS.of(residual, budget)
    found = eliminate(rows, every, Goal.REDUCED, ticks, budget)
    short = found.pivot_rows.select(found.pivot_rows.sizes <= 2)
    return found.sums + short.select(~np.isin(short.fingerprints(), rows.fingerprints()))


def _connected(rows: Clauses, outputs: Ints, changed: Clauses, total: int) -> Mask:
    """The rows that a proof of the step may need."""
    if not changed.sizes.all():
        return np.ones(len(rows), dtype=np.bool_)
    roots = connected_components(rows.native(total))
    touched = roots[np.abs(np.append(outputs, changed.literals)) - 1]
    return rows.holding(np.isin(roots, touched))
