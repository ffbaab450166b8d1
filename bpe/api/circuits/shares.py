"""Marginals as the Python calls hand them out."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bpe.api.labels import variable_labels
from bpe_core.arguments import Key
from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.errors import InputError, needing
from bpe_core.limits import MAX_VARIABLES
from bpe_core.portions import integers, paced
from bpe_core.problem import Problem
from bpe_core.selection import Selector
from counter.options import SearchOptions
from counter.question import SHARE_DIGITS, Share, Shares

if TYPE_CHECKING:
    import pandas

_HALF = Fraction(1, 2)
# An entry of a dictionary, and its key.
BYTES_PER_SHARE = 60


class NoShareError(InputError, KeyError):
    """A key stands for none of the variables that have a share."""


class Marginals(dict[int, Fraction]):
    """A dictionary of each variable's share, by number.

    `[]`, `get` and `in` also take a name, a label of `to_pandas`, or a variable of a formula. For a
    negated one they give the share where the variable is false.
    """

    _named = Problem((), MAX_VARIABLES)

    def __getitem__(self, key: Key) -> Fraction:
        return super().__getitem__(key) if type(key) is int else self.__missing__(key)

    def __missing__(self, key: object) -> Fraction:
        try:
            literal = self._selector.labelled(key)
        except InputError as error:
            raise NoShareError(error.cause) from None
        if (share := super().get(abs(literal))) is None:
            raise NoShareError(f"{key!r} is not among the variables that have a share here")
        return share if literal > 0 else 1 - share

    def __contains__(self, key: object) -> bool:
        return self.get(key) is not None

    def get(self, key: Any, default: Any = None, /) -> Any:
        """The share for `key`, or else `default`."""
        # The error for an unknown name would search for a similar one.
        if isinstance(key, str) and not self._selector.is_label(key):
            return default
        try:
            return self[key]
        except KeyError:
            return default

    @cached_property
    def _selector(self) -> Selector:
        return self._named._selector

    def to_pandas(self) -> "pandas.Series":
        """The shares as floats, by name, or by number where there is none. It needs pandas."""
        with needing("pandas", "to_pandas"):
            import pandas

        index = variable_labels(self._named, self)
        return pandas.Series(list(map(float, self.values())), index, dtype=float, name="share")


def is_exact(digits: int | None) -> bool:
    """Whether so many digits need exact numbers. They are checked as for a count."""
    return SearchOptions(digits=digits).digits not in range(1 + SHARE_DIGITS)


def in_order(found: Shares, columns: Ints, budget: Budget) -> dict[int, Share]:
    """A variable that has no share is free, and has no weights."""
    if (shares := found.by_variable) is None:
        raise InputError("there are no marginals, as the count is 0")
    return {variable: shares.get(variable, _HALF) for variable in paced(integers(columns), budget)}


def as_marginals(shares: dict[int, Share], problem: Problem, budget: Budget) -> Marginals:
    pairs = paced(shares.items(), budget)
    found = Marginals((v, x if isinstance(x, Fraction) else Fraction(x)) for v, x in pairs)
    found._named = problem._names_alone()
    return found
