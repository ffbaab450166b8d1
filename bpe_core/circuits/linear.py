"""The parities that clauses spell out, and Gaussian elimination on them.

A parity is a row of literals, an odd number of which is true. The empty row is false.
"""

from enum import IntEnum
from functools import reduce
from operator import xor
from typing import NamedTuple

import numpy as np

from bpe_core import _native
from bpe_core.arrays import Integers, Ints, Mask, mask_of, variables_of
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import paced


class Goal(IntEnum):
    """What elimination is to give; see native/gauss.hpp."""

    PIVOTS = 0
    SHORTER_REST = 1
    ECHELON = 2
    REDUCED = 3


class Echelon(NamedTuple):
    pivots: Ints
    # From `Goal.ECHELON` on. None holds an earlier pivot.
    pivot_rows: Clauses
    # What is left beside those: new rows, and a mask of the given ones.
    sums: Clauses
    is_untouched: Mask
    # Whether the ticks were enough.
    is_whole: bool

    def as_sums(self, num_variables: int, budget: Budget) -> dict[int, int]:
        """Each variable as a sum, in bits: the lowest stands for 1, each other for a non-pivot."""
        free = variables_of(~mask_of(self.pivots, num_variables)).tolist()
        sums = {variable: 2 << place for place, variable in enumerate(free)}
        rows = list(zip(self.pivots.tolist(), self.pivot_rows, strict=True))
        for pivot, row in paced(reversed(rows), budget):
            terms = (sums.get(abs(literal), 0) ^ (literal < 0) for literal in row)
            sums[pivot] = reduce(xor, terms, 1)
        return sums


class Parities(NamedTuple):
    rows: Clauses
    # For each clause its row, or -1.
    owners: Ints
    # The variables that are in no other clause.
    is_private: Mask

    @classmethod
    def among(cls, clauses: Clauses, num_variables: int, budget: Budget) -> "Parities | None":
        rows, owners, ticks = _native.find_parities(
            clauses.native(num_variables), budget.raising_poll
        )
        budget.spend(ticks)
        if not len(rows[0]):
            return None
        others = mask_of(clauses.select(owners < 0).literals, num_variables)
        return cls(Clauses(*rows), owners, mask_of(rows[0], num_variables) & ~others)


def eliminate(
    rows: Clauses, ranks: Integers | Mask, goal: Goal, ticks: int, budget: Budget
) -> Echelon:
    """Pivots on the variables of rank 1, then of rank 2 and so on, and on none of rank 0."""
    pivots, pivot_rows, sums, is_untouched, spent = _native.eliminate_in_parities(
        rows.native(len(ranks)), ranks.astype(np.uint8), goal, ticks, budget.raising_poll
    )
    budget.spend(spent)
    return Echelon(
        pivots, Clauses(*pivot_rows), Clauses(*sums), is_untouched.view(np.bool_), spent < ticks
    )


def as_clauses(rows: Clauses, num_variables: int) -> Clauses:
    return Clauses(*_native.clauses_of_parities(rows.native(num_variables)))
