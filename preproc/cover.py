"""A few models that hold every valid combination of some literals; see native/oracle/cover.hpp."""

from collections.abc import Iterator
from math import comb

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct, renumbered
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError, MemoryLimitError
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.seeds import Seed
from preproc import _native
from preproc.implied import Implied

STRENGTHS = (1, 2, 3)
# For each combination of all literals but one, beside its bits.
_BYTES_PER_ROW = 32


class Covering:
    """Iterating gives the models, as rows over the columns.

    Attributes:
        covered: How many combinations the models so far hold.
        most_valid: How many any model may hold. It falls, and in the end is `covered`.
    """

    def __init__(
        self, clauses: Clauses, columns: Ints, strength: int, seed: Seed, budget: Budget
    ) -> None:
        self._clauses, self._columns, self._seed, self._budget = clauses, columns, seed, budget
        self.strength = min(strength, len(columns))
        self.covered, self.most_valid = 0, comb(len(columns), self.strength) << self.strength
        rows = comb(2 * len(columns), max(0, self.strength - 1))
        if (needed := rows * (len(columns) // 4 + _BYTES_PER_ROW)) > budget.spare_bytes():
            raise MemoryLimitError(
                f"no answer within the memory limit: the combinations of {len(columns):,} "
                f"variables need {needed >> 20:,} MB; choose fewer with --columns"
            )

    def __iter__(self) -> Iterator[Mask]:
        budget, size = self._budget, len(self._columns)
        budget.progress.stage("covering")
        # The columns come first. Their order decides ties.
        order = np.random.default_rng(self._seed).permutation(size)
        variables = distinct(np.concatenate((np.abs(self._clauses.literals), self._columns)))
        ranks = size + np.arange(len(variables))
        ranks[np.searchsorted(variables, self._columns)] = order
        dense = Clauses(renumbered(self._clauses.literals, variables), self._clauses.offsets)
        clauses = dense.substitute(np.argsort(np.argsort(ranks)) + 1)
        implied = Implied()
        implied.find(clauses, np.arange(len(variables)) < size, False, budget)
        if implied.model is None:
            raise InputError("cannot cover: there is no model")
        if not size:
            self.covered = 1
            yield np.zeros(0, dtype=np.bool_)
            return
        formula = implied.with_units(clauses).native(len(variables))
        kernel = _native.Cover(formula, size, self.strength, implied.model, budget.raising_poll)
        while (row := kernel.next()) is not None:
            self.covered, self.most_valid = kernel.covered, kernel.covered + kernel.missing
            budget.progress.work(f"{kernel.missing:,} combinations left")
            yield row.view(np.bool_)[order]
        self.most_valid = self.covered
