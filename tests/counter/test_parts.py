from fractions import Fraction
from math import prod
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter import parts
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import side_by_side

CHAIN = [[v, v + 1] for v in range(1, 40)]


def powers(problems):
    residual = Residual(side_by_side(problems), bpe.Budget())
    return [(part.num_variables, len(twins)) for part, twins in parts.without_copies(residual)]


def test_equal_components_are_kept_once():
    longer = bpe.Problem([*CHAIN, [40, 41]])
    copies = [bpe.Problem(CHAIN), longer, bpe.Problem(CHAIN[::-1]), bpe.Problem(CHAIN)]
    assert powers(copies) == [(41, 1), (40, 3)]


@pytest.mark.parametrize(
    "other",
    [
        bpe.Problem([[-1, 2], *CHAIN[1:]]),
        bpe.Problem([*CHAIN, [1, 3]]),
        bpe.Problem(CHAIN, show=range(2, 41)),
        bpe.Problem(CHAIN, weights={7: Fraction(1, 3)}),
    ],
    ids=["sign", "clause", "show", "weight"],
)
def test_components_that_differ_in_one_thing_are_no_copies(other):
    assert powers([bpe.Problem(CHAIN), other]) == [(80, 1)]


@pytest.mark.parametrize("task", TASKS)
def test_copies_match_brute_force(task, monkeypatch):
    monkeypatch.setattr(parts, "_LEAST_PART", 2)
    for seed in range(40):
        kinds = [random_problem(3 * seed + kind, task, 8) for kind in range(3)]
        problems = Random(seed).choices(kinds, k=5)
        tally = bpe.count(side_by_side(problems), engine="components", preprocess=False)
        assert tally.value == prod(brute_force.count(p) / p.multiplier for p in problems), seed


def test_even_weights_leave_the_search_and_keep_the_count():
    third, budget = Fraction(1, 3), bpe.Budget(jobs=1)
    problem = bpe.Problem(CHAIN[:9], weights={2: third, -2: third, 5: third, -5: Fraction(2)})
    residual = Residual(problem, budget)
    assert set(residual.without_even_weights().weights) == {5, -5}
    tally = bpe.count(problem, engine="components", preprocess=False)
    assert tally.value == brute_force.count(problem)
    assert set(residual.weights) == {2, -2, 5, -5}
