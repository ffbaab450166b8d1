"""Exact numbers of any length: parsing, multiplying and printing.

Python's own integers take quadratic time for decimal text and for greatest common divisors, and
refuse long text outright, so the long cases go through GMP.
"""

import math
import numbers
import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import starmap
from typing import NamedTuple, TypeAlias, TypeVar, cast

from bpe_core import _native
from bpe_core.errors import InputError, shortage_as_limit
from bpe_core.limits import MAX_DIGITS, MAX_EXPONENT

_Factor = TypeVar("_Factor")
Number: TypeAlias = int | float | str | Fraction | Decimal

PRINTED_DIGITS = 20
# Below this many bits, crossing to GMP costs more than it saves.
_SHORT_BITS = 2000
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?)(\d+))?", re.ASCII)
# Nearly every weight in a file. It needs no GMP.
_PLAIN_DECIMAL = re.compile(r"(-?\d{1,99})\.(\d{1,99})", re.ASCII)
_RATIO = re.compile(r"([+-]?)(\d+)/(\d+)", re.ASCII)


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    """Lets `Fraction` take a reduced pair without reducing it again."""

    numerator: int
    denominator: int


def ratio(numerator: int, denominator: int) -> Fraction:
    if denominator.bit_length() < _SHORT_BITS:
        return Fraction(numerator, denominator)
    return from_lowest_terms(*_native.lowest_terms(numerator, denominator))


def from_lowest_terms(numerator: int, denominator: int) -> Fraction:
    return Fraction(cast(Fraction, _LowestTerms(numerator, denominator)))


def times(left: int, right: int) -> int:
    if min(left.bit_length(), right.bit_length()) < 10 * _SHORT_BITS:
        return left * right
    return _native.multiply(left, right)


def _power(base: int, exponent: int) -> int:
    if exponent == 1 or base.bit_length() * exponent < 10 * _SHORT_BITS:
        return cast(int, base**exponent)
    return _native.power(base, exponent)


def integer_product(factors: Iterable[int]) -> int:
    return _product_of_powers(Counter(factors).items())


def _product_of_powers(powers: Iterable[tuple[int, int]]) -> int:
    """Multiplies in a balanced tree, which keeps many factors from taking quadratic time."""
    layer: list[int] = [*starmap(_power, powers)] or [1]
    while len(layer) > 1:
        layer = [*map(times, layer[::2], layer[1::2]), *layer[len(layer) // 2 * 2 :]]
    return layer[0]


def with_repeats(factors: Iterable[_Factor]) -> list[tuple[_Factor, int]]:
    """Each object once, and how often it occurs. That is far quicker to tell than equality."""
    listed = list(factors)
    by_identity = dict(zip(map(id, listed), listed, strict=True))
    return [(by_identity[key], repeats) for key, repeats in Counter(map(id, listed)).items()]


def product(factors: Iterable[Fraction | int]) -> Fraction:
    numerators, denominators = Counter[int](), Counter[int]()
    for factor, repeats in with_repeats(factors):
        numerators[factor.numerator] += repeats
        denominators[factor.denominator] += repeats
    return ratio(_product_of_powers(numerators.items()), _product_of_powers(denominators.items()))


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def parse_number(text: str) -> Fraction:
    """Read a decimal number, with or without an exponent, or a fraction, exactly."""
    if len(text) > MAX_DIGITS:
        raise InputError(f"a number is past the limit of {MAX_DIGITS:,} digits")
    if match := _PLAIN_DECIMAL.fullmatch(text):
        return Fraction(int(match[1] + match[2]), 10 ** len(match[2]))
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent_sign, exponent = match.groups("")
        exponent = exponent.lstrip("0") or "0"
        if len(exponent) > len(str(MAX_EXPONENT)) or int(exponent) > MAX_EXPONENT:
            raise InputError(f"the exponent of {quoted(text)} is past the limit {MAX_EXPONENT:,}")
        shift = int(exponent_sign + exponent) - len(decimals)
        numerator = times(_native.parse_integer(whole + decimals), _power_of_ten(shift))
        denominator = _power_of_ten(-shift)
    elif match := _RATIO.fullmatch(text):
        sign = match[1]
        numerator, denominator = _native.parse_integer(match[2]), _native.parse_integer(match[3])
        if denominator == 0:
            raise InputError(f"{quoted(text)} divides by zero")
    else:
        raise InputError(f"{quoted(text)} is not a number; write it like 0.25, 2.5e-1 or 1/4")
    return ratio(-numerator if sign == "-" else numerator, denominator)


def _power_of_ten(exponent: int) -> int:
    """10 to the exponent, or 1 for a negative one."""
    return _native.power(10, exponent) if exponent > 0 else 1


def to_fraction(number: Number) -> Fraction:
    """A float counts as the decimal it prints as, so 0.1 is one tenth."""
    if isinstance(number, Fraction):
        return number
    if isinstance(number, numbers.Integral):
        return Fraction(int(number))
    return parse_number(str(number).strip())


def format_integer(number: int) -> str:
    if number.bit_length() < _SHORT_BITS:  # Python's limit on digits is never below 640.
        return f"{number:d}"
    with shortage_as_limit():  # A result is printed after its call, outside of any budget.
        return _native.print_integer(number)


def format_fraction(number: Fraction) -> str:
    return f"{format_integer(number.numerator)}/{format_integer(number.denominator)}"


def format_exact(number: Fraction) -> str:
    """A decimal where one is finite, else a fraction."""
    odd, twos = _native.remove_factor(number.denominator, 2)
    rest, fives = _native.remove_factor(odd, 5)
    if rest != 1:
        return format_fraction(number)
    places = max(twos, fives)
    scaled = times(abs(number.numerator), _native.power(5, places - fives)) << (places - twos)
    digits = format_integer(scaled).rjust(places + 1, "0")
    text = f"{digits[:-places]}.{digits[-places:]}" if places else digits
    return f"-{text}" if number < 0 else text


def format_scientific(number: Fraction, digits: int = PRINTED_DIGITS) -> str:
    """The number rounded to so many significant digits, as in 3.05e-1."""
    if number == 0:
        return "0"
    shift = digits + 2 - math.floor(log10(number))
    scaled = times(abs(number.numerator), _power_of_ten(shift)) // times(
        number.denominator, _power_of_ten(-shift)
    )
    extra = len(str(scaled)) - digits
    rounded = str((scaled + 5 * 10 ** (extra - 1)) // 10**extra)
    mantissa = f"{rounded[0]}.{rounded[1:]}".rstrip("0").rstrip(".")
    return f"{'-' if number < 0 else ''}{mantissa}e{len(rounded) - 1 + extra - shift:+d}"


def log10(number: Fraction | int) -> float:
    """The logarithm of the absolute value, at any magnitude; minus infinity for 0."""
    if number == 0:
        return -math.inf
    numerator, denominator = abs(number.numerator), number.denominator
    excess = numerator.bit_length() - denominator.bit_length()
    if abs(excess) < 1000:
        return math.log10(numerator / denominator)
    near_one = (numerator << max(-excess, 0)) / (denominator << max(excess, 0))
    return math.log10(near_one) + excess * math.log10(2)
