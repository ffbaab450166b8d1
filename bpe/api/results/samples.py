"""Samples as the Python calls hand them out."""

from collections import deque
from collections.abc import Iterator
from operator import length_hint
from typing import TYPE_CHECKING

import numpy as np

from bpe.api.labels import variable_labels
from bpe.plans.sampling import Population
from bpe_core.arrays import Mask
from bpe_core.errors import InputError, MemoryLimitError, needing
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.weights import both_literals

if TYPE_CHECKING:
    import pandas


def checked_total(n: int) -> int:
    if not isinstance(n, int | np.integer) or not 0 <= n < 2**63:
        raise InputError(f"n must be a whole number from 0 to 2**63 - 1, not {n!r}")
    return int(n)


class Samples(Iterator[list[int]]):
    """An iterator of models, each a list of literals, which are drawn as they are asked for.

    A table holds the samples that the iterator has not given yet, and does not use them up.
    """

    def __init__(self, drawn: Population, total: int, problem: Problem, budget: Budget) -> None:
        self._population, self._budget = drawn, budget
        self._named = problem._names_alone()
        self._literals = both_literals(drawn.variables)
        if total > 2:  # The lists then share their integers, which saves making them.
            self._literals = self._literals.astype(object)
        # The batch that is being given out, as rows and as lists.
        self._rows: Mask = np.zeros((0, len(drawn.variables)), dtype=np.bool_)
        self._lists: Iterator[list[int]] = iter(())
        # The batches after it, which were drawn for a table.
        self._ahead = deque[Mask]()
        self._num_undrawn = total

    @property
    def columns(self) -> list[str | int]:
        """For each place in a sample, its variable's name, or its number if it has none."""
        return variable_labels(self._named, self._population.variables.tolist())

    def __next__(self) -> list[int]:
        while (model := next(self._lists, None)) is None:
            if not (self._ahead or self._draw_ahead()):
                raise StopIteration
            self._rows, negatives = self._ahead.popleft(), np.arange(1, len(self._literals), 2)
            self._lists = iter(self._literals.take(negatives - self._rows).tolist())
        return model

    def _draw_ahead(self) -> bool:
        if count := min(self._num_undrawn, self._population.batch_size):
            self._ahead.append(self._population.draw(count))
            self._num_undrawn -= count
        return count > 0

    def close(self) -> None:
        """End the iteration, as a generator's `close` does."""
        self._lists, self._ahead, self._num_undrawn = iter(()), deque(), 0

    def to_numpy(self) -> Mask:
        """A Boolean array with a row for each sample, and the `columns` in their order.

        Raises:
            LimitError: The time or memory limit of the call that gave the samples was reached.
        """
        if 2 * self._num_undrawn * max(1, self._rows.shape[1]) > self._budget.spare_bytes():
            raise MemoryLimitError("the table is past the memory limit; iterate over the samples")
        with limited(self._budget, None, None):
            while self._draw_ahead():
                pass
            num_given = len(self._rows) - length_hint(self._lists)
            return np.concatenate([self._rows[num_given:], *self._ahead])

    def to_pandas(self) -> "pandas.DataFrame":
        """The array of `to_numpy` as a data frame with the `columns`. It needs pandas."""
        with needing("pandas", "to_pandas"):
            import pandas

        return pandas.DataFrame(self.to_numpy(), columns=self.columns)

    def __repr__(self) -> str:
        left = length_hint(self._lists) + sum(map(len, self._ahead)) + self._num_undrawn
        return f"<Samples: {left:,} left>"
