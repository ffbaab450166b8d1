"""What an engine answers, and the scaling that lets it count in integers."""

import math
from fractions import Fraction
from itertools import chain, starmap
from typing import NamedTuple

from bpe_core.rationals import integer_product, product, ratio
from bpe_core.residual import Residual
from bpe_core.weights import picked


class Tally(NamedTuple):
    value: Fraction
    # Of the clauses: weights can make the value 0 when there are models.
    satisfiable: bool


class Estimated(Tally):
    """A tally whose value is only within a guarantee."""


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
        self._denominators: list[int] = []
        if not residual.weights:
            return
        pairs, places = residual.weights.pairs(residual.originals)
        wholes = list(starmap(whole_weights, pairs))
        self.weights = list(chain.from_iterable(picked([pair for pair, _ in wholes], places)))
        self._denominators = picked([denominator for _, denominator in wholes], places)

    def tally(self, count: int, satisfiable: bool) -> Tally:
        """The problem's count, from that of the residual's clauses under these weights."""
        unscaled = ratio(count, integer_product(self._denominators))
        return Tally(product([unscaled, self._residual.outside_factor()]), satisfiable)
