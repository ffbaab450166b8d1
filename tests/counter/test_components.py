from fractions import Fraction

import pytest

import bpe
from bpe_core.residual import Residual
from counter.components import SearchLimits, count_components
from preproc.gates import define_by_gates
from scripts import brute_force
from scripts.random_problems import TASKS, random_problem
from tests.support import pigeonhole

TINY = SearchLimits(cache_bytes=600, learnt_clauses=2)


def search(problem, limits=None, defined=False):
    budget = bpe.Budget(timeout=100)
    residual = Residual(problem, budget)
    if defined:
        define_by_gates(residual, budget)
    return count_components(residual, budget, limits)


@pytest.mark.parametrize("limits", [None, TINY], ids=["usual", "tiny"])
@pytest.mark.parametrize("task", TASKS)
def test_count_and_status_match_brute_force(task, limits):
    for seed in range(250):
        problem = random_problem(seed, task, 14)
        tally = search(problem, limits, defined=seed % 2)
        assert tally == (brute_force.count(problem), bool(brute_force.models(problem))), seed


@pytest.mark.parametrize("task", TASKS)
def test_tiny_limits_and_preprocessing_change_no_count_beyond_brute_force(task):
    for seed in range(100):
        problem = random_problem(seed, task, 45)
        assert search(problem, TINY).value == search(problem).value == bpe.count(problem).value, (
            seed
        )


def test_count_made_beside_an_unsatisfiable_component_is_not_reused():
    # Variable 1 switches on a pigeonhole formula; the other component is the same either way.
    holes = pigeonhole(4)
    guarded = [[-1, *(x + (1 if x > 0 else -1) for x in clause)] for clause in holes.clauses]
    for sign in (1, -1):
        clauses = [[sign * x if abs(x) == 1 else x for x in clause] for clause in guarded]
        assert search(bpe.Problem([*clauses, [22, 23], [23, 24]])).value == 5 * 2**20


def test_weights_far_below_the_smallest_double_stay_exact():
    tiny = Fraction(1, 10**40)
    chain = [[-v, v + 1] for v in range(1, 50)]
    weights = {literal: tiny for v in range(1, 51) for literal in (v, -v)}
    assert search(bpe.Problem(chain, weights=weights)).value == 51 * tiny**50


def test_deep_search_needs_no_call_stack():
    length = 20_000
    assert search(bpe.Problem([[-v, v + 1] for v in range(1, length)])).value == length + 1


def test_one_long_clause_is_counted_in_closed_form():
    assert search(bpe.Problem([range(1, 100_001)])).value == 2**100_000 - 1
