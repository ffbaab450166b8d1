"""Samples as the Python calls hand them out."""

from collections.abc import Iterator

import numpy as np

from bpe.plans.sampling import Population
from bpe_core.errors import InputError
from bpe_core.weights import both_literals


def checked_total(n: int) -> int:
    if not isinstance(n, int | np.integer) or not 0 <= n < 2**63:
        raise InputError(f"n must be a whole number from 0 to 2**63 - 1, not {n!r}")
    return int(n)


def literal_lists(population: Population, total: int) -> Iterator[list[int]]:
    literals = both_literals(population.variables)
    if total > 2:  # The lists then share their integers, which saves making them.
        literals = literals.astype(object)
    negatives = np.arange(1, len(literals), 2)
    for rows in population.batches(total):
        yield from literals.take(negatives - rows).tolist()
