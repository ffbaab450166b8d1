"""Marginals of a circuit, and the samples and heaviest models of any top-down pass."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from bpe_core.arrays import Ints, Mask
from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.numbers.rationals import ratio
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import paced
from bpe_core.runtime.seeds import Seed
from counter.dnnf import _native
from counter.question import (
    Listing,
    Marginal,
    Models,
    PartCircuit,
    PartMarginals,
    Purpose,
    Question,
    Trace,
)
from counter.tally import IntegerWeights, whole_weights

# The fraction of a sum by which a pick must be clear to need no exact numbers. 0 is the least safe.
_MARGIN = 0.0

# The weights of a variable, the positive literal's first, or `None` for 1 and 1.
Pair: TypeAlias = tuple[Fraction | int, Fraction | int] | None


def weight_pairs(residual: Residual, originals: Ints) -> list[tuple[Fraction, Fraction]]:
    pairs, places = residual.weights.pairs(originals)
    real = [(as_real(high), as_real(low)) for high, low in pairs]
    return [real[place] for place in places.tolist()]


def descent_of(
    dnnf: _native.Dnnf, weights: Sequence[Pair], purpose: Purpose, budget: Budget
) -> _native.Descent:
    """Over the circuit's variables, and free ones after them. No weight may be negative."""
    pairs = paced(weights, budget)
    whole = [w for pair in pairs for w in (whole_weights(*pair)[0] if pair else (1, 1))]
    num_free, takes_largest = len(weights) - dnnf.num_variables, purpose is Purpose.BEST
    return _native.Evaluation(dnnf, whole, num_free, takes_largest, budget.raising_poll)


def circuit_marginals(
    dnnf: _native.Dnnf, weights: list[int], variables: Ints, is_exact: bool, budget: Budget
) -> PartMarginals:
    """`variables` has for each of the circuit's its number, or 0 if its marginal is not wanted."""
    wanted, poll = variables != 0, budget.raising_poll
    if not is_exact:
        found = _native.Evaluation(dnnf, weights, 0, False, poll).marginals(wanted, poll)
        return PartMarginals.of(variables[wanted], found)
    total, positive = dnnf.marginals(weights, poll)
    marginals: dict[int, Marginal] = {}
    for place in np.flatnonzero(wanted).tolist() if total else ():
        budget.check()
        top = positive[place] if total > 0 else -positive[place]
        marginals[variables.item(place)] = ratio(top, abs(total))
    return PartMarginals(marginals if total else None)


def answer_from(
    found: Trace | Listing, question: Question, budget: Budget
) -> PartMarginals | Models | PartCircuit:
    residual = found.residual
    if isinstance(found, Trace):
        dnnf = found.dnnf
    else:
        cubes = Clauses.joined(found.cubes).native(residual.num_variables)
        dnnf = _native.Dnnf.from_cubes(cubes, residual.support, budget.raising_poll)
    if question.is_for_circuit:
        return PartCircuit(dnnf, residual.originals * residual.support)
    weights = IntegerWeights(residual).weights
    if question.is_for_marginals:
        variables = residual.originals * question.wanted(residual)
        return circuit_marginals(dnnf, weights, variables, question.is_exact, budget)
    takes_largest = question.purpose is Purpose.BEST
    descent = _native.Evaluation(dnnf, weights, 0, takes_largest, budget.raising_poll)
    return Models(descent, residual.originals * residual.support)


class Sampler:
    """Draws in exact proportion to the weights. Some model must have weight."""

    def __init__(self, descent: _native.Descent, seed: Seed, budget: Budget) -> None:
        self._native, self._budget = _native.Sampler(descent, seed, _MARGIN), budget
        self._width = descent.num_variables

    def draw(self, count: int) -> Mask:
        """A row for each sample. The rows do not depend on how they are divided among calls."""
        rows = self._native.draw(count, self._budget.raising_poll)
        return rows.view(np.bool_).reshape(count, self._width)


def heaviest(parts: Sequence[_native.Descent], total: int, budget: Budget) -> Mask:
    """A row for each of the heaviest models of weight above 0, with the parts side by side."""
    rows, found = _native.heaviest(list(parts), total, budget.raising_poll)
    return rows.view(np.bool_).reshape(found, sum(part.num_variables for part in parts))
