"""Literal weights in arrays.

Files have hundreds of thousands of weights but few different ones. So each number stands once in a
list, a literal has its place there as its code, and arithmetic is done once for each distinct case.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Rational
from typing import Any, TypeAlias, TypeVar

import numpy as np

from bpe_core.arguments import whole_number
from bpe_core.arrays import Integers, Ints, Mask, distinct, is_among
from bpe_core.errors import InputError
from bpe_core.numbers.complex_numbers import Complex, Weight, WeightLike, to_weight
from bpe_core.runtime.portions import integers

_Item = TypeVar("_Item")
# By literal, name or variable of a formula, as users give them.
NewWeights: TypeAlias = Mapping[Any, WeightLike]


def picked(items: Sequence[_Item], places: Integers) -> list[_Item]:
    return list(map(items.__getitem__, places.tolist()))


def both_literals(variables: Ints) -> Ints:
    """Each, and after it its negation."""
    return np.column_stack((variables, -variables)).ravel()


class Palette:
    """Gives equal numbers equal codes, and 1 the code 0. It holds a real number as a fraction."""

    def __init__(self, values: Iterable[Weight] = ()) -> None:
        self.values: list[Weight] = []
        self._codes: dict[Complex | tuple[int, int], int] = {}
        self.codes([Fraction(1), *values])

    def code(self, value: Weight) -> int:
        if isinstance(value, Complex) and not value.imag:
            value = value.real
        # The hash of a fraction itself takes a modular inverse.
        key = value if isinstance(value, Complex) else value.as_integer_ratio()
        code = self._codes.setdefault(key, len(self.values))
        if code == len(self.values):
            self.values.append(value)
        return code

    def codes(self, values: Iterable[Weight]) -> Ints:
        return np.fromiter(map(self.code, values), dtype=np.int32)

    def products(self, left: Ints, right: Ints) -> Ints:
        """The codes of the products of two rows of codes."""
        pairs, places = _distinct_pairs(self.values, left, right)
        return self.codes(first * second for first, second in pairs)[places]


class AssignmentError(InputError, TypeError):
    """What was put into a problem's weights is not what they hold."""


class WeightDict(dict[int, Weight]):
    """A problem's weights. They can be changed in place, but nothing is converted there."""

    def __setitem__(self, literal: int, weight: Weight) -> None:
        if whole_number(literal) is None or not isinstance(weight, Rational | Complex):
            new = f"{{{literal!r}: {weight!r}}}"
            raise AssignmentError(
                f"problem.weights holds exact numbers by literal; ask with weights={new}, as in "
                f"bpe.count(problem, weights=...), or make a problem.with_weights({new})"
            )
        super().__setitem__(literal, weight)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is the user's own, and may hold whatever `weights=` takes."""
        return dict, (dict(self),)


class GivenWeights:
    """Weights as a file or a program has listed them: in any order, and each literal once."""

    def __init__(self, literals: Integers, codes: Ints, values: list[Weight]) -> None:
        self.literals: Ints = literals.astype(np.int32)
        self.codes, self.values = codes, values

    @classmethod
    def of(cls, weights: Mapping[int, Weight]) -> "GivenWeights":
        palette = Palette()
        codes = palette.codes(map(to_weight, weights.values()))
        return cls(np.fromiter(weights, dtype=np.int32), codes, palette.values)

    @cached_property
    def as_dict(self) -> dict[int, Weight]:
        return WeightDict(zip(self.literals.tolist(), picked(self.values, self.codes), strict=True))

    @property
    def handed_out(self) -> dict[int, Weight] | None:
        """`as_dict`, if it has been asked for."""
        return vars(self).get("as_dict")

    def current(self) -> "GivenWeights":
        """With any changes that were made to `as_dict`."""
        return self if self.handed_out is None else self.of(self.handed_out)

    def updated(self, weights: Mapping[int, Weight]) -> "GivenWeights":
        palette, literals = Palette(), np.fromiter(weights, dtype=np.int32)
        kept = ~np.isin(self.literals, literals)
        codes = palette.codes(self.values)[self.codes[kept]], palette.codes(weights.values())
        return GivenWeights(
            np.concatenate((self.literals[kept], literals)), np.concatenate(codes), palette.values
        )

    def by_variable(self) -> "Weights":
        return Weights.of(self.literals, self.codes, self.values)


class Weights(Mapping[int, Weight]):
    """Both weights of each variable that has one other than 1. It never changes.

    Attributes:
        variables: In order.
        values: The numbers that occur, each once, after 1. It hides the method of a mapping.
    """

    values: list[Weight]  # type: ignore[assignment]

    def __init__(self, variables: Ints, rows: Ints, values: list[Weight]) -> None:
        """A row has the codes of a variable's positive and negative literal."""
        weighted = (rows[:, 0] | rows[:, 1]) != 0
        self.variables, rows = variables[weighted], rows[weighted]
        used = np.zeros(len(values), dtype=np.bool_)
        used[0] = used[rows] = True
        self._rows: Ints = (np.cumsum(used, dtype=np.int32) - 1)[rows]
        self.values = picked(values, np.flatnonzero(used))

    @classmethod
    def of(cls, literals: Ints, codes: Ints, values: list[Weight]) -> "Weights":
        variables = distinct(np.abs(literals))
        rows = np.zeros((len(variables), 2), dtype=np.int32)
        rows[np.searchsorted(variables, np.abs(literals)), _sides(literals)] = codes
        return cls(variables, rows, values)

    @cached_property
    def is_complex(self) -> bool:
        return Complex in set(map(type, self.values))

    @cached_property
    def has_negative(self) -> bool:
        return any(weight.real.numerator < 0 for weight in self.values)

    def __len__(self) -> int:
        return self._rows.size

    def __iter__(self) -> Iterator[int]:
        return integers(both_literals(self.variables))

    def __getitem__(self, literal: int) -> Weight:
        place = bisect_left(self.variables.data, abs(literal))
        if place == len(self.variables) or self.variables.item(place) != abs(literal):
            raise KeyError(literal)
        return self.values[self._rows.item(place, int(literal < 0))]

    def to_dict(self) -> dict[int, Weight]:
        return dict(zip(self, picked(self.values, self._rows.ravel()), strict=True))

    def codes(self, literals: Ints) -> Ints:
        """The place in `values` of each literal's weight."""
        if not self:
            return np.zeros(literals.shape, dtype=np.int32)
        variables = np.abs(literals)
        places = np.searchsorted(self.variables, variables).clip(max=len(self.variables) - 1)
        codes: Ints = self._rows[places, _sides(literals)] * (self.variables[places] == variables)
        return codes

    def has(self, variables: Ints) -> Mask:
        return is_among(variables, self.variables)

    def differ(self, variables: Ints) -> Mask:
        """Which variables have two different weights."""
        uneven: Mask = self.codes(variables) != self.codes(-variables)
        return uneven

    def pairs(self, literals: Ints) -> tuple[list[tuple[Weight, Weight]], Integers]:
        """The distinct pairs of weights of a literal and its negation, and each literal's pair."""
        return _distinct_pairs(self.values, self.codes(literals), self.codes(-literals))

    def only(self, variables: Ints) -> "Weights":
        return self._select(is_among(self.variables, np.sort(variables)))

    def without(self, variables: Ints) -> "Weights":
        return self._select(~is_among(self.variables, np.sort(variables)))

    def merged(self, variables: Ints, literals: Ints) -> "Weights":
        """With the weights of each variable multiplied into those of a literal that stays."""
        rest, palette = self.without(variables), Palette(self.values)
        staying = both_literals(rest.variables)
        owners = np.concatenate((staying, both_literals(literals)))
        codes = self.codes(np.concatenate((staying, both_literals(variables))))
        order = np.argsort(owners, kind="stable")
        owners, codes = owners[order], codes[order]
        # Each round halves the number of weights that an owner has.
        while (repeats := owners[1:] == owners[:-1]).any():
            ranks = np.arange(len(repeats)) - np.searchsorted(owners, owners[:-1])
            left = np.flatnonzero(repeats & (ranks % 2 == 0))
            codes[left] = palette.products(codes[left], codes[left + 1])
            owners, codes = np.delete(owners, left + 1), np.delete(codes, left + 1)
        return Weights.of(owners, codes, palette.values)

    def _select(self, kept: Mask) -> "Weights":
        return self if kept.all() else Weights(self.variables[kept], self._rows[kept], self.values)


def _sides(literals: Ints) -> Integers:
    return (literals < 0).astype(np.intp)


def _distinct_pairs(
    values: list[Weight], left: Ints, right: Ints
) -> tuple[list[tuple[Weight, Weight]], Integers]:
    keys = left.astype(np.int64) * len(values) + right
    found = distinct(keys)
    sides = (picked(values, side) for side in np.divmod(found, len(values)))
    return list(zip(*sides, strict=True)), np.searchsorted(found, keys)
