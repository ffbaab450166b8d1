"""Keeps the weights that preprocessing makes up readable for counters that parse them as doubles.

SharpSAT-TD, for one, aborts on a weight outside a double's normal range, and reads the two halves
of a fraction as a double each. A decimal may have any number of digits.
"""

import math
import sys
from collections.abc import Iterator
from fractions import Fraction

from bpe_core import _native
from bpe_core.numbers.complex_numbers import Complex, Weight, log10, numerators, product

_LEAST, _MOST = Fraction(sys.float_info.min), int(sys.float_info.max)
# The decimal exponent that one piece of a factor carries.
_STEP = 300
_LARGEST_PIECE: int = 10**_STEP
# A weight of no more `digits` fits.
SAFE_DIGITS = _STEP
# A denominator that is too long as given is searched for divisors below this, and no further.
_TRIAL_DIVISORS = 1000


def digits(weight: Weight) -> float:
    """Its length, which is at most the sum of the lengths of its factors."""
    real, imag = numerators(weight, weight.denominator)
    return math.log10(max(abs(real) + abs(imag), weight.denominator))


def fits(weight: Weight) -> bool:
    """Whether the weight, as it is written, can be read with doubles."""
    if isinstance(weight, Complex):
        return fits(weight.real) and fits(weight.imag)
    longest = max(abs(weight.numerator), weight.denominator)
    if longest <= _LARGEST_PIECE:
        return True
    written_short = longest <= _MOST or without_tens(weight.denominator) == 1
    return written_short and _LEAST <= abs(weight) <= _MOST


def spread(factors: list[Weight]) -> list[Weight]:
    """Few weights that fit and have the same product; none if that is 1."""
    rest, pieces = product(factors), list[Weight]()
    if not fits(rest):
        denominator = without_tens(rest.denominator)
        # The factors' own denominators say how that of their product splits.
        sources = [denominator] if denominator <= _MOST else [f.denominator for f in factors]
        # Each is near 1, so that a counter's running product does not leave the range on the way.
        ratios = [Fraction(10 ** min(round(log10(n)), _STEP), n) for n in _packed(sources)]
        rest = product([rest, *(1 / ratio for ratio in ratios)])
        exponent = log10(rest)
        step = Fraction(_LARGEST_PIECE) if exponent > 0 else Fraction(1, _LARGEST_PIECE)
        steps = int(abs(exponent) / _STEP)
        pieces = [*ratios, *[step] * steps]
        rest = product([rest, *[1 / step] * steps])
    if isinstance(rest, Complex) and not fits(rest):
        # One part is tiny beside the other. An eighth of a turn makes them nearly equal.
        pieces.append(Complex("1/2", "-1/2"))
        rest *= Complex(1, 1)
    return pieces if rest == 1 else [*pieces, rest]


def without_tens(denominator: int) -> int:
    """The part of a denominator that keeps a decimal from being finite."""
    return _native.remove_factor(_native.remove_factor(denominator, 2)[0], 5)[0]


def _packed(denominators: list[int]) -> Iterator[int]:
    """The denominators' divisors, multiplied up as far as they fit."""
    packed = 1
    for denominator in denominators:
        for divisor in _divisors(without_tens(denominator)):
            if packed > 1 and packed * divisor > _LARGEST_PIECE:
                yield packed
                packed = 1
            packed *= divisor
    if packed > 1:
        yield packed


def _divisors(number: int) -> Iterator[int]:
    """Divisors that fit. Their product is the number, less any long part that resists a split."""
    for trial in range(3, _TRIAL_DIVISORS, 2):
        if number <= _MOST:
            break
        number, times = _native.remove_factor(number, trial)
        yield from [trial] * times
    if number <= _MOST:
        yield number
