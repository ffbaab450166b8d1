"""Lifting in bulk: from assignments to the support to those of all shown variables."""

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct, is_among, mask_of, renumbered, variables_of
from bpe_core.circuits.linear import Goal, Parities, eliminate
from bpe_core.clauses import Clauses
from bpe_core.formats.dimacs.parities import with_parities
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import _native, effort


def with_solved_parities(clauses: Clauses, given: Mask, budget: Budget) -> tuple[Clauses, int]:
    """Clauses that extend the same values of the `given` variables, and their number of variables.

    No search would solve a system of parities for the others. With its echelon form among the
    clauses, propagation does.
    """
    total, ticks = len(given), effort.PARITIES.base
    found = Parities.among(clauses, total, budget)
    if not found:
        return clauses, total
    core = found.rows.select(eliminate(found.rows, ~given, Goal.PIVOTS, 0, budget).is_untouched)
    if not core.holding(~given).any():
        return clauses, total
    ranks = np.select([given, found.is_private], [0, 1], 2)
    solved = eliminate(found.rows, ranks, Goal.ECHELON, ticks, budget)
    # The private pivots make up for any value of the other private variables.
    loose = variables_of((ranks == 1) & ~mask_of(solved.pivots, total) & solved.is_whole)
    clauses += Clauses.from_columns(-loose)
    return with_parities(clauses, solved.pivot_rows + solved.sums, total, budget)


class Completion:
    """Takes rows over `given`, which with the fixed variables must define the `wanted` ones."""

    def __init__(self, residual: Residual, given: Ints, wanted: Ints, budget: Budget) -> None:
        fixed, self._native = residual.fixed_shown(), None
        known, self._fixed_values = np.concatenate((given, np.abs(fixed))), fixed > 0
        self._width = len(wanted)
        order = np.argsort(known, kind="stable")
        if is_among(wanted, known[order]).all():
            self._places = order[np.searchsorted(known[order], wanted)]
            return
        clauses = Clauses.from_columns(fixed) + residual.problem.clauses
        variables = distinct(np.concatenate((np.abs(clauses.literals), given, wanted)))
        literals, inputs, outputs = (
            renumbered(x, variables) for x in (clauses.literals, given, wanted)
        )
        clauses, is_given = Clauses(literals, clauses.offsets), mask_of(inputs, len(variables))
        formula = Clauses.native(*with_solved_parities(clauses, is_given, budget))
        self._native = _native.Completion(formula, inputs, outputs, budget.raising_poll)

    def complete(self, rows: Mask) -> Mask:
        if self._native is None:
            fixed = np.broadcast_to(self._fixed_values, (len(rows), len(self._fixed_values)))
            return np.hstack((rows, fixed)).take(self._places, axis=1)
        values = self._native.complete(np.ascontiguousarray(rows).view(np.uint8).ravel(), len(rows))
        return values.view(np.bool_).reshape(len(rows), self._width)
