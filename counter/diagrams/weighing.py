"""The count of a circuit, from its finished diagram."""

import math
from fractions import Fraction

import numpy as np

from bpe_core.numbers.complex_numbers import product
from bpe_core.numbers.rationals import integer_product, ratio
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from counter.diagrams import _native
from counter.tally import IntegerWeights, Tally

# A first rounded count has so many bits to spare, for a small probability.
_SPARE_BITS = 40
_TICKS_PER_NODE, _BITS_PER_TICK = 15, 128


class Weighing:
    def __init__(self, built: _native.Builder, residual: Residual, error_bits: float) -> None:
        """The count may have a relative error of 2^`error_bits`."""
        self._built, self._whole = built, IntegerWeights(residual)
        self._weights = self._whole.weights or [1, 1] * residual.num_variables
        self._inputs = np.flatnonzero(residual.support).tolist()
        # Each node may add one unit to the error.
        self._least_bits = math.log2(1 + built.nodes) - error_bits
        self._exact_bits = sum(size.bit_length() for size in self._sizes())
        if min(self._weights, default=0) < 0:
            self._least_bits = math.inf

    @property
    def ticks(self) -> float:
        bits = min(self._least_bits + _SPARE_BITS, self._exact_bits)
        return self._built.nodes * (_TICKS_PER_NODE + bits / _BITS_PER_TICK)

    def tally(self, budget: Budget) -> Tally:
        if self._built.is_false:
            return Tally(Fraction(0), False)
        start = self._built.ticks
        sums = self._sums(self._weights)
        fraction = self._rounded_fraction() if all(sums) else None
        whole = integer_product(sums) if fraction else self._exact_count(sums)
        budget.spend(self._built.ticks - start)
        return Tally(product([self._whole.tally(whole, True).value, fraction or 1]), True)

    def _sums(self, weights: list[int]) -> list[int]:
        return [weights[2 * v] + weights[2 * v + 1] for v in self._inputs]

    def _sizes(self) -> list[int]:
        return [max(1, size) for size in self._sums(list(map(abs, self._weights)))]

    def _rounded_fraction(self) -> Fraction | None:
        bits = self._least_bits + _SPARE_BITS
        while bits < self._exact_bits:
            top, scale = self._built.probability(self._weights, math.ceil(bits))
            if top.bit_length() > self._least_bits + 1:
                return ratio(top, scale)
            bits *= 2
        return None

    def _exact_count(self, sums: list[int]) -> int:
        """The kernel divides by sums of weights. A sum of 0 becomes a modulus past any count."""
        weights = self._weights.copy()
        modulus = 0 if all(sums) else 2 * integer_product(self._sizes()) + 1
        for variable, own in zip(self._inputs, sums, strict=True):
            weights[2 * variable] += 0 if own else modulus
        fraction = ratio(*self._built.probability(weights, None))
        count = product([fraction, integer_product(self._sums(weights))]).numerator
        return (count + modulus // 2) % modulus - modulus // 2 if modulus else count
