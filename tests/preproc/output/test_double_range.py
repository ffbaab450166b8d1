"""Weights that preprocessing makes up can be read by a counter that parses them as doubles."""

import io
import sys
from fractions import Fraction
from itertools import pairwise
from math import prod
from random import Random

import pytest

import bpe
from preproc.output.double_range import fits, spread
from scripts.generators.random_problems import random_problem
from scripts.oracles import brute_force
from tests.support import parse

TENTH, THIRD = Fraction(1, 10), Fraction(1, 3)
LAYOUTS = [
    {},
    {"keep_numbering": True},
    {"emit_support": True},
    {"protect": [2, 9]},
    {"preset": "paper"},
]


def assert_readable(text):
    for line in text.splitlines():
        if line.startswith("c p weight") and (weight := line.split()[4]) != "0":
            halves = [abs(float(half)) for half in weight.split("/")]
            for number in (*halves, halves[0] / prod(halves[1:])):
                assert sys.float_info.min <= number <= sys.float_info.max, line[:80]


def checked_output(problem, count, **layout):
    reduced = bpe.preprocess(problem, proof=True, **layout)
    assert_readable(reduced.to_dimacs())
    written = parse(reduced.to_dimacs(), strict=True)
    assert written.multiplier == 1
    assert bpe.count(written).value == count
    assert bpe.verify(problem, written, io.BytesIO(reduced.proof)) == bpe.Verdict(True)
    return reduced


@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
@pytest.mark.parametrize("projected", [False, True])
@pytest.mark.parametrize(
    "weights",
    [
        [TENTH] * 400,
        [TENTH] * 310,  # subnormal
        [Fraction(10**7)] * 400,
        [-TENTH] * 401,
        [THIRD] * 700,
        [Fraction(1008, 1009)] * 400,  # The value is in range, but neither half of it.
        [Fraction(10**200)] * 9 + [THIRD],
        [Fraction(n + 2, 2 * n + 10**9 + 1) for n in range(100)],
    ],
    ids=lambda weights: f"{len(weights)} x {float(weights[0]):.3g}",
)
def test_factor_is_spread_over_fixed_variables(weights, projected, layout):
    units = range(4, len(weights) + 4)
    problem = bpe.Problem(
        [[1, 2, 3], *([v] for v in units)],
        weights=dict(zip(units, weights, strict=True)),
        show=[1, 2, *units] if projected else None,
    )
    reduced = checked_output(problem, (4 if projected else 7) * prod(weights), **layout)
    assert len(reduced.shown_weights()) <= 2 * 10


@pytest.mark.parametrize("layout", LAYOUTS, ids=str)
@pytest.mark.parametrize(
    ("true", "false"),
    [(TENTH, 1 - TENTH), (TENTH, TENTH), (10**5, -(TENTH**5)), (THIRD**2, 2 * THIRD), (0, TENTH)],
    ids=str,
)
def test_merged_weights_stay_in_range(true, false, layout):
    chain = [v if v % 3 else -v for v in range(1, 401)]
    pairs = list(pairwise(chain))
    clauses = [[1, 401, 402], *([a, -b] for a, b in pairs), *([-a, b] for a, b in pairs)]
    weights = dict.fromkeys(chain, true) | {-x: false for x in chain}
    problem = bpe.Problem(clauses, weights=weights)
    count = 4 * Fraction(true) ** 400 + 3 * Fraction(false) ** 400
    reduced = checked_output(problem, count, **layout)
    assert bpe.count(problem).value == count
    if not layout:
        assert reduced.num_variables < 15
    if "protect" in layout:
        assert bpe.count(reduced, assume=[2]).value == 4 * Fraction(true) ** 400


@pytest.mark.parametrize("task", ["wmc", "pwmc"])
def test_random_problems_with_extreme_weights_keep_count_and_models(task):
    choices = [TENTH**200, Fraction(-(10**200)), THIRD**400, Fraction(7**300, 11**250), TENTH]
    for seed in range(100):
        random, base = Random(seed), random_problem(seed, task, 10)
        variables = base.show or range(1, base.num_variables + 1)
        a, b = (random.randint(1, base.num_variables) for _ in range(2))
        problem = bpe.Problem(
            [*base.clauses, [a, b], [-a, -b]],
            base.num_variables,
            show=base.show,
            weights={x: random.choice(choices) for v in variables for x in (v, -v)},
        )
        checked_output(problem, brute_force.count(problem), keep_numbering=seed % 2 == 0)


def test_models_lift_past_the_added_variables():
    weights = dict.fromkeys(range(1, 9), TENTH**200)
    equivalent = [[1, -2], [2, -3], [3, -1], [1, 4]]
    reduced = bpe.preprocess(bpe.Problem([*equivalent, [5], [6], [7], [8]], weights=weights))
    lifted = sorted(reduced.lift(bpe.enumerate(reduced), expand=True))
    assert lifted == [
        [*head, 5, 6, 7, 8] for head in ([-1, -2, -3, 4], [1, 2, 3, -4], [1, 2, 3, 4])
    ]


@pytest.mark.parametrize(
    "factor", [TENTH**5000, -Fraction(2**5000), THIRD**2000, Fraction(7**900, 3**1600)]
)
def test_one_long_factor_is_split_too(factor):
    pieces = spread([factor])
    assert prod(pieces) == factor
    assert all(map(fits, pieces))


def test_denominator_that_cannot_be_split_stays_exact():
    factor = Fraction(1, 2**2203 - 1)  # a prime
    assert prod(spread([factor])) == factor


@pytest.mark.parametrize(
    "factor", [0, TENTH**307, 10**308, -THIRD, Fraction(999, 1000) ** 400, THIRD**640]
)
def test_factor_that_fits_stays_one_weight(factor):
    assert spread([Fraction(factor)]) == [factor]
