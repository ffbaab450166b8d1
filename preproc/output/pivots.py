"""No search would solve a system of parities, so lifting computes its pivots first."""

import numpy as np

from bpe_core import _native
from bpe_core.arrays import Ints, Mask, mask_of, variables_of
from bpe_core.circuits.linear import Goal, Parities, eliminate
from bpe_core.clauses import Clauses
from bpe_core.formats.dimacs.parities import with_parities
from bpe_core.runtime.budget import Budget
from preproc import effort


class Pivots:
    """Extends values of the `given` variables to those of `known`, which begins with them.

    Some model has those values, if any has the given ones. A search for it is to take `clauses`
    over `total` variables, which also have the echelon form of the rows that are not solved here.
    """

    def __init__(self, clauses: Clauses, total: int, given: Ints, budget: Budget) -> None:
        self.clauses, self.total, self.known = clauses, total, given
        self.given, self._pivots, self._rows = given, given[:0], Clauses.of([])
        is_open = ~mask_of(given, total)
        if found := Parities.among(clauses, total, budget):
            # Propagation solves the rows that have a variable of their own.
            core = eliminate(found.rows, is_open, Goal.PIVOTS, 0, budget).is_untouched
            if found.rows.select(core).holding(is_open).any():
                self._solve(found, is_open, budget)

    def _solve(self, found: Parities, is_open: Mask, budget: Budget) -> None:
        ranks = np.select([~is_open, found.is_private], [0, 1], 2)
        solved = eliminate(found.rows, ranks, Goal.ECHELON, effort.PARITIES.base, budget)
        pivots, rows = solved.pivots, solved.pivot_rows
        # The private pivots make up for any value of the other private variables, such as false.
        is_loose = (ranks == 1) & ~mask_of(pivots, self.total) & solved.is_whole
        is_known = ~is_open | is_loose
        for place in reversed(range(len(pivots))):
            own = np.abs(rows.literals[rows.offsets[place] : rows.offsets[place + 1]]) - 1
            is_known[pivots[place] - 1] = is_known[own].sum() == len(own) - 1
        budget.check()
        is_solved = is_known[pivots - 1]
        self._pivots, self._rows = pivots[is_solved], rows.select(is_solved)
        self.known = np.append(self.given, variables_of(is_known & is_open))
        unsolved = rows.select(~is_solved)
        self.clauses, self.total = with_parities(self.clauses, unsolved, self.total, budget)

    def extend(self, rows: Mask) -> Mask:
        """A row for each assignment."""
        if len(self.known) == len(self.given):
            return rows
        values = np.zeros((len(rows), self.total), dtype=np.bool_)
        values[:, self.given - 1] = rows
        flat = _native.solve_for_pivots(self._rows.native(self.total), self._pivots, values.ravel())
        return flat.view(np.bool_).reshape(values.shape).take(self.known - 1, axis=1)
