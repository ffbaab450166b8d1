"""Exact complex numbers, and what is done alike with them and with fractions."""

import math
import numbers
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, overload

from bpe_core.errors import InputError
from bpe_core.numbers import rationals
from bpe_core.numbers.rationals import Number, parse_number, ratio, times, to_fraction

# What a part may be. The rest of its syntax is for `parse_number` to judge.
_PART = r"[\d./]++(?:e[+-]?\d++)?+"
_COMPLEX = re.compile(
    rf"(?:(?P<real>[+-]?{_PART})\s*+(?P<sign>[+-])\s*+)?(?P<own>[+-]?)(?P<imag>{_PART})?\s*+[ij]",
    re.ASCII | re.IGNORECASE,
)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Complex:
    """An exact complex number. It adds and multiplies with its like, integers and fractions.

    `complex` rounds it to floats, and `str` prints it exactly.

    Args:
        real: The real part, which the attribute holds as a `Fraction`.
        imag: The imaginary part, likewise.

    Raises:
        InputError: A part is no real number.

    >>> print(Complex("1/2", 1) * Complex(0, 1) + 2)
    1+0.5i
    """

    real: Fraction
    imag: Fraction

    def __init__(self, real: Number = 0, imag: Number = 0) -> None:
        vars(self).update(real=to_fraction(real), imag=to_fraction(imag))

    @property
    def denominator(self) -> int:
        """The least that the two parts have in common."""
        return math.lcm(self.real.denominator, self.imag.denominator)

    def __add__(self, other: "Weight | int") -> "Complex":
        if not isinstance(other, _EXACT):
            return NotImplemented
        return Complex(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: "Weight | int") -> "Complex":
        if not isinstance(other, _EXACT):
            return NotImplemented
        return as_complex(product([self, other]))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __sub__(self, other: "Weight | int") -> "Complex":
        return self + -other

    def __rsub__(self, other: "Weight | int") -> "Complex":
        return -self + other

    def __pow__(self, exponent: int) -> "Complex":
        if not isinstance(exponent, int) or exponent < 0:
            return NotImplemented
        return self if exponent == 1 else as_complex(product([self] * exponent))

    def __abs__(self) -> float:
        return abs(complex(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Complex | numbers.Complex):
            return NotImplemented
        return self.real == other.real and self.imag == other.imag

    def __hash__(self) -> int:
        """As the language defines it, so that equal numbers of any type agree."""
        half = 1 << (sys.hash_info.width - 1)
        return (hash(self.real) + sys.hash_info.imag * hash(self.imag) + half) % (2 * half) - half

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __str__(self) -> str:
        return joined(*map(rationals.format_exact, (self.real, self.imag)))

    def __repr__(self) -> str:
        return f"Complex({self.real!r}, {self.imag!r})"


Weight: TypeAlias = Fraction | Complex
WeightLike: TypeAlias = Number | complex | Complex
_EXACT = Complex | Fraction | int


def as_complex(number: Weight | int) -> Complex:
    return number if isinstance(number, Complex) else Complex(number)


def as_real(number: Weight) -> Fraction:
    """For work that has refused complex weights at its start."""
    assert not isinstance(number, Complex)
    return number


def numerators(number: Weight | int, denominator: int) -> tuple[int, int]:
    """The real and the imaginary part, times a multiple of the number's own denominator."""
    if not isinstance(number, Complex):
        return times(number.numerator, denominator // number.denominator), 0
    return numerators(number.real, denominator)[0], numerators(number.imag, denominator)[0]


@overload
def product(factors: Iterable[Fraction | int]) -> Fraction: ...
@overload
def product(factors: Iterable[Weight | int]) -> Weight: ...
def product(factors: Iterable[Weight | int]) -> Weight:
    """In whole numbers and in a balanced tree, with one reduction at the end."""
    listed: list[Any] = list(factors)
    if Complex not in set(map(type, listed)):
        return rationals.product(listed)
    denominators = [factor.denominator for factor in listed]
    layer = list(map(numerators, listed, denominators))
    while len(layer) > 1:
        layer = [*map(_times, layer[::2], layer[1::2]), *layer[len(layer) // 2 * 2 :]]
    denominator = rationals.integer_product(denominators)
    return Complex(*(ratio(part, denominator) for part in layer[0]))


def _times(left: tuple[int, int], right: tuple[int, int]) -> tuple[int, int]:
    (a, b), (c, d) = left, right
    return times(a, c) - times(b, d), times(a, d) + times(b, c)


def log10(number: Weight | int) -> float:
    """The logarithm of the absolute value, at any magnitude; minus infinity for 0."""
    if not isinstance(number, Complex):
        return rationals.log10(number)
    less, more = sorted(map(rationals.log10, (number.real, number.imag)))
    return more + math.log10(1 + 100 ** (less - more)) / 2 if number else more


def parse_weight(text: str) -> Weight:
    """Read a real number, or a complex one such as 1-2i, 1/2 + -1/3i or Python's (1+2j)."""
    bare = text[1:-1] if text.startswith("(") and text.endswith(")") else text
    if not bare.endswith(("i", "j", "I", "J")):
        return parse_number(text)
    if not (match := _COMPLEX.fullmatch(bare)):
        raise InputError(f"{rationals.quoted(text)} is not a number; write it like 0.5-2i")
    imag = parse_number(match["imag"] or "1")
    is_negative = (match["sign"] == "-") != (match["own"] == "-")
    return Complex(parse_number(match["real"] or "0"), -imag if is_negative else imag)


def to_weight(number: WeightLike) -> Weight:
    """A float counts as the decimal it prints as, also in a complex number."""
    if isinstance(number, Fraction | Complex):
        return number
    if isinstance(number, numbers.Integral):
        return Fraction(int(number))
    return parse_weight(str(number).strip())


def joined(real: str, imag: str) -> str:
    """Two printed parts as the competition writes a complex number."""
    return f"{real}{'' if imag.startswith('-') else '+'}{imag}i"


def refusal(who: str) -> InputError:
    return InputError(f"{who} cannot take complex weights")
