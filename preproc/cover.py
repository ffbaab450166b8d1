"""A few models that hold every valid combination of some literals; see native/oracle/cover.hpp."""

from contextlib import suppress
from functools import partial
from itertools import compress
from math import comb

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct, renumbered
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError, MemoryLimitError, TimeLimitError
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.seeds import Seed
from preproc import _native
from preproc.implied import Implied

STRENGTHS = (1, 2, 3)
# For each combination of all literals but one, beside its bits.
_BYTES_PER_ROW = 32
# Where a suite is quickly made, the smallest of several is taken. That saves up to a tenth.
_MOST_TRIES, _TICKS_FOR_TRIES = 50, 50_000_000


class Covering:
    """It is filled as models are found, so it is right also after a limit was reached.

    Attributes:
        rows: The values of the columns in each model.
        covered: How many combinations they hold.
        most_valid: How many any model may hold. It falls, and in the end is `covered`.
    """

    def __init__(self, columns: Ints, strength: int) -> None:
        self._columns, self._strength = columns, min(strength, len(columns))
        self.rows: list[Mask] = []
        self.covered, self.most_valid = 0, comb(len(columns), self._strength) << self._strength

    def find(self, clauses: Clauses, seed: Seed, budget: Budget) -> None:
        size = len(self._columns)
        self._check_room(budget)
        budget.progress.stage("covering")
        clauses, total = self._with_columns_first(clauses)
        (implied := Implied()).find(clauses, np.arange(total) < size, False, budget)
        if implied.model is None:
            raise InputError("cannot cover: there is no model")
        if not size:
            self.rows, self.covered = [np.zeros(0, dtype=np.bool_)], 1
            return
        formula = implied.with_units(clauses).native(total)
        start = partial(_native.Cover, formula, size, self._strength, implied.model)
        first, *others = np.random.SeedSequence(seed).generate_state(_MOST_TRIES).tolist()
        kernel = start(first, budget.raising_poll)
        while (row := kernel.next()) is not None:
            self.rows.append(row.view(np.bool_))
            self.covered, self.most_valid = kernel.covered, kernel.covered + kernel.missing
            budget.progress.work(f"{kernel.missing:,} combinations left")
            budget.check()
        self.most_valid = self.covered
        with suppress(TimeLimitError):
            self.rows = self._needed(self.rows, budget)
            for other in others[: _TICKS_FOR_TRIES // (1 + kernel.ticks)]:
                kernel, rows = start(other, budget.raising_poll), []
                while (row := kernel.next()) is not None:
                    rows.append(row.view(np.bool_))
                self.rows = min(self.rows, self._needed(rows, budget), key=len)

    def _needed(self, rows: list[Mask], budget: Budget) -> list[Mask]:
        values, size = np.concatenate(rows).view(np.uint8), len(self._columns)
        return list(
            compress(rows, _native.needed_rows(values, size, self._strength, budget.raising_poll))
        )

    def _check_room(self, budget: Budget) -> None:
        size = len(self._columns)
        rows = comb(2 * size, max(0, self._strength - 1))
        if (needed := rows * (size // 4 + _BYTES_PER_ROW)) > budget.spare_bytes():
            raise MemoryLimitError(
                f"no answer within the memory limit: the combinations of {size:,} variables "
                f"need {needed >> 20:,} MB; choose fewer with --columns"
            )

    def _with_columns_first(self, clauses: Clauses) -> tuple[Clauses, int]:
        """Densely numbered, and the number of variables."""
        variables = distinct(np.concatenate((np.abs(clauses.literals), self._columns)))
        ranks = len(self._columns) + np.arange(len(variables))
        ranks[np.searchsorted(variables, self._columns)] = np.arange(len(self._columns))
        dense = Clauses(renumbered(clauses.literals, variables), clauses.offsets)
        return dense.substitute(np.argsort(np.argsort(ranks)) + 1), len(variables)
