"""What an engine answers, and the scaling that lets it count in integers."""

import math
from fractions import Fraction
from itertools import chain
from typing import IO, NamedTuple

from bpe_core.numbers.complex_numbers import Complex, Weight, numerators, product
from bpe_core.numbers.rationals import integer_product, ratio
from bpe_core.residual import Residual
from bpe_core.weights import picked


class Tally(NamedTuple):
    value: Weight
    # Of the clauses: weights can make the value 0 when there are models.
    satisfiable: bool


class Estimated(Tally):
    """A tally whose value is only within a guarantee."""


class Logged(NamedTuple):
    tally: Tally
    # The lines of its search, for a certificate. It must be closed.
    log: IO[bytes]


def whole_weights(positive: Fraction | int, negative: Fraction | int) -> tuple[list[int], int]:
    """A variable's two weights times their common denominator, and that denominator."""
    denominator = math.lcm(positive.denominator, negative.denominator)
    return [w.numerator * (denominator // w.denominator) for w in (positive, negative)], denominator


class IntegerWeights:
    """Each variable's two weights times their common denominator.

    Every model takes one weight of each variable, so the count grows by the product of those
    denominators. Integers neither round nor underflow, and need no reducing on the way.
    """

    def __init__(self, residual: Residual) -> None:
        self._residual = residual
        # Two per variable, the positive literal's first; none if every weight is 1.
        self.weights: list[int] = []
        # Those are the real parts. These are the others; none if every weight is real.
        self.imaginary: list[int] = []
        self._denominators: list[int] = []
        if not residual.weights:
            return
        pairs, places = residual.weights.pairs(residual.originals)
        denominators = [math.lcm(high.denominator, low.denominator) for high, low in pairs]
        wholes = [
            (numerators(high, denominator), numerators(low, denominator))
            for (high, low), denominator in zip(pairs, denominators, strict=True)
        ]

        def parts(which: int) -> list[int]:
            by_pair = [(high[which], low[which]) for high, low in wholes]
            return list(chain.from_iterable(picked(by_pair, places)))

        self.weights, self._denominators = parts(0), picked(denominators, places)
        if residual.weights.is_complex:
            self.imaginary = parts(1)

    def tally(self, count: int, satisfiable: bool, imaginary: int = 0) -> Tally:
        """The problem's count, from that of the residual's clauses under these weights."""
        scale = integer_product(self._denominators)
        real = ratio(count, scale)
        unscaled = Complex(real, ratio(imaginary, scale)) if imaginary else real
        return Tally(product([unscaled, self._residual.outside_factor()]), satisfiable)
