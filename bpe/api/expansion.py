"""From cubes to the models that they stand for."""

from collections.abc import Iterable, Iterator

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget

_VALUES_PER_BATCH = 2**18


def expanded(batches: Iterable[Clauses], shown: Ints, budget: Budget) -> Iterator[Clauses]:
    """Each completion of each cube over the shown variables, in batches of bounded size."""
    most_rows = max(1, _VALUES_PER_BATCH // (1 + len(shown)))
    for cubes in batches:
        for size in distinct(cubes.sizes).tolist():
            alike = cubes.select(cubes.sizes == size)
            rows = alike.literals.reshape(len(alike), size)
            for values in _completions(rows, shown, most_rows):
                budget.check()
                yield Clauses.from_values(values, shown)


def _completions(cubes: Ints, shown: Ints, most_rows: int) -> Iterator[Mask]:
    """Of cubes of one size. The first open variables vary within a batch, the others across."""
    missing = len(shown) - cubes.shape[1]
    inner = min(missing, most_rows.bit_length() - 1)
    patterns = (np.arange(1 << inner)[:, None] >> np.arange(inner) & 1).astype(np.bool_)
    step = most_rows >> inner
    for start in range(0, len(cubes), step):
        part = cubes[start : start + step]
        values, is_given = np.zeros((2, len(part), len(shown)), dtype=np.bool_)
        places = np.arange(len(part))[:, None], np.searchsorted(shown, np.abs(part))
        values[places], is_given[places] = part > 0, True
        values = np.repeat(values, len(patterns), axis=0)
        open_columns = np.nonzero(~is_given)[1].reshape(len(part), missing)
        columns = np.repeat(open_columns, len(patterns), axis=0)
        rows = np.arange(len(values))[:, None]
        values[rows, columns[:, :inner]] = np.tile(patterns, (len(part), 1))
        for outer in range(1 << (missing - inner)):
            bits = [outer >> place & 1 for place in range(outer.bit_length())]
            values[rows, columns[:, inner : inner + len(bits)]] = bits
            yield values.copy()
