"""Marginals as the Python calls hand them out."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from bpe.api.labels import variable_labels
from bpe_core.arguments import Key
from bpe_core.arrays import Ints
from bpe_core.errors import InputError, needing
from bpe_core.limits import MAX_VARIABLES
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import integers, paced
from bpe_core.selection import Selector
from counter.options import SearchOptions
from counter.question import MARGINAL_DIGITS, Marginal, PartMarginals

if TYPE_CHECKING:
    import pandas

_HALF = Fraction(1, 2)
# An entry of a dictionary, and its key.
BYTES_PER_MARGINAL = 60


class NoMarginalError(InputError, KeyError):
    """A key stands for none of the variables that have a marginal."""


class Marginals(dict[int, Fraction]):
    """A dictionary of each variable's marginal, by number.

    `[]`, `get` and `in` also take a name, a label of `to_pandas`, or a variable of a formula. For a
    negated one they give the marginal where the variable is false.
    """

    _named = Problem((), MAX_VARIABLES)

    def __getitem__(self, key: Key) -> Fraction:
        return super().__getitem__(key) if type(key) is int else self.__missing__(key)

    def __missing__(self, key: object) -> Fraction:
        try:
            literal = self._selector.labelled(key)
        except InputError as error:
            raise NoMarginalError(error.cause) from None
        if (marginal := super().get(abs(literal))) is None:
            raise NoMarginalError(f"{key!r} is not among the variables that have a marginal here")
        return marginal if literal > 0 else 1 - marginal

    def __contains__(self, key: object) -> bool:
        return self.get(key) is not None

    def get(self, key: Any, default: Any = None, /) -> Any:
        """The marginal for `key`, or else `default`."""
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
        """The marginals as floats, by name, or by number where there is none. It needs pandas."""
        with needing("pandas", "to_pandas"):
            import pandas

        index = variable_labels(self._named, self)
        return pandas.Series(list(map(float, self.values())), index, dtype=float, name="share")


def is_exact(digits: int | None) -> bool:
    """Whether so many digits need exact numbers. They are checked as for a count."""
    return SearchOptions(digits=digits).digits not in range(1 + MARGINAL_DIGITS)


def in_order(found: PartMarginals, columns: Ints, budget: Budget) -> dict[int, Marginal]:
    """A variable that has no marginal is free, and has no weights."""
    if (marginals := found.by_variable) is None:
        raise InputError("there are no marginals, as the count is 0")
    return {
        variable: marginals.get(variable, _HALF) for variable in paced(integers(columns), budget)
    }


def as_marginals(marginals: dict[int, Marginal], problem: Problem, budget: Budget) -> Marginals:
    pairs = paced(marginals.items(), budget)
    found = Marginals((v, x if isinstance(x, Fraction) else Fraction(x)) for v, x in pairs)
    found._named = problem._names_alone()
    return found
