"""Weights that every counter reads: decimals within a double's range.

GPMC 1.1 reads 1/3 as 1. Every model takes one of a variable's two weights, so scaling both by the
same number scales the count by that number.
"""

import math
from fractions import Fraction

from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.numbers.rationals import log10, product
from bpe_core.problem import Problem
from bpe_core.weights import GivenWeights
from preproc.output.double_range import fits, spread, without_tens

# The decimal digits that scaling may add to the count. Up to here whole weights stay whole, and
# doubles add them exactly. Beyond, powers of ten are taken out, so that the count cannot overflow.
_MOST_GROWTH = 15


def with_readable_weights(problem: Problem) -> tuple[Problem, Fraction]:
    """Another problem, and the number that its count is to be multiplied by."""
    given = problem._real_weights()
    if not given:
        return problem, Fraction(1)
    weights, scales = _scaled(given)
    total, links = problem.num_variables, list[list[int]]()
    for literal in [literal for literal, weight in weights.items() if not fits(weight)]:
        # No scale brings both weights into range, so equivalent literals share this one.
        weights[literal], *pieces = map(as_real, spread([weights[literal]]))
        for piece in pieces:
            total += 1
            weights[total] = piece
            links += [[-literal, total], [literal, -total]]
    added = range(problem.num_variables + 1, total + 1)
    readable = Problem(
        problem.clauses + Clauses.of(links),
        total,
        show=None if problem.show is None else [*problem.show, *added],
        weights=GivenWeights.of(weights),
        names=problem.literal_names(),
    )
    return readable, 1 / product(scales)


def _scaled(given: dict[int, Fraction]) -> tuple[dict[int, Fraction], list[Fraction]]:
    """The weights as decimals, and what each variable that has changed was scaled by."""
    weights, scales, growth = dict(given), [], 0.0
    for variable in (literal for literal in given if literal > 0):
        pair = given[variable], given[-variable]
        scale = Fraction(without_tens(math.lcm(*(weight.denominator for weight in pair))))
        if not all(fits(weight * scale) for weight in pair):
            scale /= Fraction(10) ** round(log10(scale * max(map(abs, pair))))
        elif scale == 1:
            continue
        else:
            growth += log10(scale)
            excess = max(0, math.ceil(growth - _MOST_GROWTH))
            scale, growth = scale / 10**excess, growth - excess
        weights[variable], weights[-variable] = (weight * scale for weight in pair)
        scales.append(scale)
    return weights, scales
