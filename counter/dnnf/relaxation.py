"""A formula with clauses left out until it compiles. Its models include all the formula's own.

So a draw from it that passes the other clauses is an exact sample of the formula.
"""

from collections.abc import Iterator

import numpy as np

from bpe_core.arrays import Mask, variables_of
from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.seeds import Seed
from bpe_core.sat import CONFLICTS_BETWEEN_PAUSES, SatSolver
from counter.dnnf._native import Dnnf
from counter.dnnf.answers import Sampler, descent_of, weight_pairs
from counter.question import Purpose
from counter.tally import IntegerWeights

# The size of one batch of draws: values and tested literals, or else SAT calls.
_VALUES_PER_BATCH, _CALLS_PER_BATCH = 2**20, 500
_TICKS_PER_VALUE = 5


class Relaxation:
    """Draws the `counted` variables of a residual. They include its support, and no hidden one."""

    def __init__(
        self, residual: Residual, counted: Mask, kept: Mask, dnnf: Dnnf, budget: Budget
    ) -> None:
        self._residual, self._counted, self._dnnf = residual, counted, dnnf
        weights = IntegerWeights(residual)
        tally = weights.tally(dnnf.count(weights.weights, budget.raising_poll), True)
        # What the residual's count is at most.
        self.count = as_real(tally.value)
        self.needs_solver = not counted.all()
        self._tests = residual.clauses.select(~kept & ~residual.clauses.holding(~counted))

    def trials(self, seed: Seed, budget: Budget) -> Iterator[tuple[Mask, Mask]]:
        """Endless batches of draws, some of them empty: the rows, and which are models.

        The count must be above 0.
        """
        residual = self._residual
        weights = weight_pairs(residual, residual.originals)
        sampler = Sampler(descent_of(self._dnnf, weights, Purpose.SAMPLES, budget), seed, budget)
        size = 1 + _VALUES_PER_BATCH // (
            1 + residual.num_variables + len(self._tests.literals) // 8
        )
        if not self.needs_solver:
            while True:
                budget.spend(_TICKS_PER_VALUE * _VALUES_PER_BATCH)
                yield (rows := sampler.draw(size)), _satisfying(rows, self._tests)
        with SatSolver(residual.clauses, budget) as solver:
            while True:
                rows = sampler.draw(min(size, _CALLS_PER_BATCH))
                passed = _satisfying(rows, self._tests)
                cubes = Clauses.from_values(
                    rows[passed][:, self._counted], variables_of(self._counted)
                )
                for index, cube in zip(np.flatnonzero(passed).tolist(), cubes, strict=True):
                    while (answer := solver.solve(cube, CONFLICTS_BETWEEN_PAUSES)) is None:
                        yield rows[:0], passed[:0]
                    passed[index] = answer
                yield rows, passed


def _satisfying(rows: Mask, clauses: Clauses) -> Mask:
    """Which rows satisfy the clauses. Each operation tests 64 of them."""
    if not len(clauses):
        return np.ones(len(rows), dtype=np.bool_)
    padded = np.pad(rows, ((0, -len(rows) % 64), (0, 0)))
    true = np.ascontiguousarray(np.packbits(padded, axis=0).T).view(np.uint64)
    # A negative literal indexes the table from its end.
    by_literal = np.concatenate((true[:1], true, ~true[::-1]))
    satisfied = np.bitwise_or.reduceat(by_literal[clauses.literals], clauses.offsets[:-1])
    passing = np.bitwise_and.reduce(satisfied).view(np.uint8)
    return np.unpackbits(passing, count=len(rows)).view(np.bool_)
