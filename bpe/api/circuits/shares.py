"""Marginals as the Python calls hand them out."""

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bpe.api.labels import variable_labels
from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.errors import InputError, needing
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


class Marginals(dict[int, Fraction]):
    """A dictionary of each variable's share, by number.

    `[]`, `get` and `in` also take a name, or one with a minus sign for the share where it is false.
    """

    _named = Problem()

    if TYPE_CHECKING:

        def __getitem__(self, key: int | str) -> Fraction: ...

    def __missing__(self, key: object) -> Fraction:
        if not isinstance(key, str) or (key.lstrip("+-").isdigit() and not self._is_name(key)):
            raise KeyError(key)
        try:
            literal = self._selector.literal(key)
        except InputError as error:
            raise KeyError(error.cause) from None
        if abs(literal) not in self:
            raise KeyError(f"{key!r} is not among the variables that have a share here")
        return self[literal] if literal > 0 else 1 - self[-literal]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or self.get(key) is not None

    def get(self, key: Any, default: Any = None, /) -> Any:
        """The share for `key`, a number or a name; or else `default`."""
        with suppress(KeyError):
            if self._is_name(key):
                return self[key]
        return super().get(key, default)

    @cached_property
    def _selector(self) -> Selector:
        return self._named._selector

    def _is_name(self, key: object) -> bool:
        return isinstance(key, str) and self._selector.is_name(key)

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
