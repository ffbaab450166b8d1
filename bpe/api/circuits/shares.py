"""Marginals as the Python calls hand them out."""

from fractions import Fraction

from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.errors import InputError
from bpe_core.portions import integers, paced
from counter.options import SearchOptions
from counter.question import SHARE_DIGITS, Share, Shares

_HALF = Fraction(1, 2)
# An entry of a dictionary, and its key.
BYTES_PER_SHARE = 60


def is_exact(digits: int | None) -> bool:
    """Whether so many digits need exact numbers. They are checked as for a count."""
    return SearchOptions(digits=digits).digits not in range(1 + SHARE_DIGITS)


def in_order(found: Shares, columns: Ints, budget: Budget) -> dict[int, Share]:
    """A variable that has no share is free, and has no weights."""
    if (shares := found.by_variable) is None:
        raise InputError("there are no marginals, as the count is 0")
    return {variable: shares.get(variable, _HALF) for variable in paced(integers(columns), budget)}


def as_fractions(shares: dict[int, Share], budget: Budget) -> dict[int, Fraction]:
    pairs = paced(shares.items(), budget)
    return {v: share if isinstance(share, Fraction) else Fraction(share) for v, share in pairs}
