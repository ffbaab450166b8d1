"""A residual as a product of factors over many-valued nodes."""

from functools import cached_property
from typing import Self

import numpy as np

from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import Complex, Weight, numerators, product
from bpe_core.numbers.rationals import integer_product, ratio
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.weights import both_literals
from counter.graph import Graph, primal_graph
from counter.question import COUNT, Question
from counter.tables import _native

_TICKS_PER_WEIGHT = 200


def as_weight(real: int, imag: int, denominator: int) -> Weight:
    parts = ratio(real, denominator), ratio(imag, denominator)
    return Complex(*parts) if imag else parts[0]


def _as_integers(weight: Weight) -> tuple[int, int, int]:
    if isinstance(weight, Complex):
        return *numerators(weight, weight.denominator), weight.denominator
    return weight.numerator, 0, weight.denominator


class Network:
    def __init__(
        self, model: _native.Model, residual: Residual, question: Question, budget: Budget
    ) -> None:
        self.model, self.residual, self.question = model, residual, question
        self.hidden = np.array(model.hidden, dtype=np.bool_)
        self.is_complex = residual.weights.is_complex
        self.can_cancel = self.is_complex or residual.weights.has_negative
        most_bytes = budget.usable_bytes() / 2 * (question.is_count or question.is_exact)
        # Without them there is no exact count.
        self.whole_factors, ticks = model.whole_factors(most_bytes, budget.raising_poll)
        budget.spend(ticks)

    @classmethod
    def of(
        cls, residual: Residual, fraction: float | None, budget: Budget, question: Question = COUNT
    ) -> Self | None:
        """Without a `fraction`, each variable is a node.

        With one, the nodes are those that the variables encode, unless more than that fraction of
        the variables would be left.
        """
        weights = residual.weights
        model, ticks = _native.load_model(
            residual.native(),
            residual.hidden.astype(np.uint8),
            weights.codes(both_literals(residual.originals)).astype(np.int32),
            list(map(_as_integers, weights.values)),
            fraction,
            question.purpose,
            budget.raising_poll,
        )
        budget.spend(ticks + _TICKS_PER_WEIGHT * len(weights.values))
        return cls(model, residual, question, budget) if model else None

    @cached_property
    def scopes(self) -> Clauses:
        return Clauses(*self.model.scopes())

    @cached_property
    def graph(self) -> Graph:
        return primal_graph(self.scopes, len(self.hidden))

    @cached_property
    def bits(self) -> float:
        """The logarithm of a bound on the sum of the whole factors' product."""
        assert self.whole_factors is not None
        sizes = np.array(self.model.sizes)[~self.hidden]
        return float(np.log2(sizes).sum() + sum(self.whole_factors.bits()) + 1)

    @cached_property
    def denominator(self) -> int:
        """That sum is so many times the one of the factors."""
        assert self.whole_factors is not None
        return integer_product(self.whole_factors.denominators())

    def count_from(self, total: Weight) -> Weight:
        """The problem's count, from the sum of the factors' product."""
        constants = self.model.constants()
        distinct = {constant: as_weight(*constant) for constant in set(constants)}
        return product(
            [total, self.residual.outside_factor(), *map(distinct.__getitem__, constants)]
        )
