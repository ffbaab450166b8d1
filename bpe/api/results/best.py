"""The heaviest models as the Python calls hand them out."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bpe_core.arrays import Ints, Mask
from bpe_core.errors import InputError
from bpe_core.numbers.complex_numbers import as_real, product
from bpe_core.runtime.budget import Budget
from bpe_core.weights import Weights, picked

RANKING = "rank the models"


class Best(NamedTuple):
    """One of the heaviest models.

    Attributes:
        weight: What it adds to the count: the multiplier times the weights of its shown literals.
        model: Its literals.
    """

    weight: Fraction
    model: list[int]


def ranked(
    rows_of: Callable[[bool, int], Mask],
    total: int,
    variables: Ints,
    columns: Ints,
    weights: Weights,
    multiplier: Fraction,
    budget: Budget,
) -> list[Best]:
    """`rows_of(is_weighted, n)` gives the n heaviest above 0, over the sorted `variables`."""
    if multiplier < 0:
        raise InputError(f"cannot {RANKING}: the multiplier is negative")
    rows = list(rows_of(True, max(total, 1)))
    if len(rows) < max(total, 1) and not all(weights.values):
        known = {row.tobytes() for row in rows}
        rows += [row for row in rows_of(False, max(total, 1)) if row.tobytes() not in known]
    if not rows:
        raise InputError(f"cannot {RANKING}: there is no model")
    codes = weights.codes(variables), weights.codes(-variables)
    places = np.searchsorted(variables, columns)
    found = []
    for row in rows[:total]:
        budget.check()
        own = np.where(row, *codes)
        weight = as_real(product([multiplier, *picked(weights.values, own[own != 0])]))
        found.append(Best(weight, np.where(row[places], columns, -columns).tolist()))
    return sorted(found, key=lambda best: best.weight, reverse=True)
