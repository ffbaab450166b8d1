"""Each estimator alone, with no exact engine, against known counts."""

import math
from fractions import Fraction

import numpy as np
import psutil
import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.runtime.seeds import as_seed
from counter.estimates import hashing
from counter.estimates.guarantee import Guarantee
from counter.estimates.hashing import estimate_by_hashing
from counter.estimates.stopping_rule import estimate_by_draws, passes_needed
from scripts.checks.estimates import misses
from scripts.generators.random_problems import TASKS
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.loopback import eventually
from scripts.oracles import brute_force
from tests.support import hard_to_count


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("epsilon", [0.8, 0.1])
def test_draws_keep_the_guarantee(task, epsilon):
    assert misses("sampling", task, Guarantee(epsilon, 0.2), runs=30) <= 0.2 * 30


@pytest.mark.parametrize("task", ["mc", "pmc"])
def test_hashing_keeps_the_guarantee_and_leaves_no_process(task):
    before = psutil.Process().children()
    assert misses("hashing", task, Guarantee(0.8, 0.2), runs=5) <= 0.2 * 5
    assert psutil.Process().children() == before


@pytest.mark.parametrize(
    ("clauses", "show"),
    [
        ([[1, 2], [1, -2]], None),
        ([[1, -2], [-1, 2]], None),
        ([[1, -3, 2], [1, -3, -2]], [2]),
        ([[1, 2], [3, -4], [-3, 4], [5, -6], [-5, 6]], [1, 2, 3, 5]),
    ],
)
def test_hashing_counts_variables_that_simplifying_sets_free(clauses, show):
    problem = bpe.Problem(clauses, show=show)
    residual = Residual(problem, budget := bpe.Budget())
    steps = estimate_by_hashing(residual, Guarantee(0.8, 0.2), as_seed(0), budget)
    assert next(filter(None, steps)).value == brute_force.count(problem)


def test_hashing_takes_only_the_release_of_its_extra(monkeypatch):
    assert hashing.is_installed()
    monkeypatch.setattr("importlib.metadata.version", lambda _: "4.4.0")
    assert not hashing.is_installed()


def test_the_check_finds_an_estimator_that_stops_too_soon(monkeypatch):
    monkeypatch.setattr("counter.estimates.stopping_rule.passes_needed", lambda *_: 2)
    assert misses("sampling", "wmc", Guarantee(0.1, 0.2), runs=30) > 0.2 * 30


@pytest.mark.parametrize(("epsilon", "delta"), [(0.8, 0.2), (0.1, 0.01), (20, 0.5), (1e-6, 0.2)])
def test_time_of_the_last_pass_keeps_the_factor(epsilon, delta):
    needed = passes_needed(math.log1p(epsilon), delta)
    ratios = needed / np.random.default_rng(1).gamma(needed, size=100_000)
    assert delta / 100 < np.mean(np.abs(np.log(ratios)) > math.log1p(epsilon)) < delta


def by_draws(problem, epsilon=0.8, seed=0):
    residual = Residual(problem, budget := bpe.Budget())
    steps = estimate_by_draws(residual, Guarantee(epsilon, 0.01), as_seed(seed), budget)
    return next(filter(None, steps), None)


@pytest.mark.parametrize("show", [None, [3]])
def test_bound_of_zero_is_exact(show):
    assert by_draws(bpe.Problem([[1, 2], [1, -2], [-1, 2], [-1, -2]], 3, show=show)) == (0, True)


def test_models_without_weight_give_an_exact_zero():
    assert by_draws(bpe.Problem([[1, 2], [1, -2]], weights={1: 0})) == (0, True)


@pytest.mark.parametrize("weight", ["1e-5000", "1e5000", "0"])
def test_weights_may_be_of_any_size(weight):
    problem = bpe.Problem(uniform_cnf(14, 20).clauses, weights={1: weight, 2: weight, -3: weight})
    assert Fraction(10, 11) < by_draws(problem, 0.1).value / brute_force.count(problem) < 1.1


def test_tautologies_and_repeated_literals_rule_nothing_out():
    problem = bpe.Problem([[1, -1, 2], [3, 3, 4], [2, 3, -2]], weights={1: 2})
    assert 1 / 1.1 < by_draws(problem, 0.1).value / brute_force.count(problem) < 1.1


def test_few_models_are_not_rounded_out_of_the_factor():
    estimates = [by_draws(bpe.Problem([[1, 2], [-1, -2]]), seed=seed) for seed in range(40)]
    assert {2, None} <= {estimate and estimate.value for estimate in estimates} <= {2, 3, None}


def test_without_room_for_tables_draws_give_way():
    residual = Residual(hard_to_count(), budget := bpe.Budget())
    budget.spare_bytes = lambda: 1000
    assert not any(estimate_by_draws(residual, Guarantee(0.8, 0.2), as_seed(0), budget))


def test_hashing_is_paused_between_its_turns_and_ended_with_them():
    budget, before = bpe.Budget(), set(psutil.Process().children())
    steps = estimate_by_hashing(
        Residual(hard_to_count(), budget), Guarantee(0.8, 0.2), as_seed(0), budget
    )
    assert next(steps) is None
    (child,) = set(psutil.Process().children()) - before
    assert eventually(lambda: child.status() == psutil.STATUS_STOPPED)
    steps.close()
    assert not child.is_running()


def test_empty_cell_of_the_hash_is_not_taken_for_a_count(monkeypatch):
    answers, seeds = iter([0, 0, 3]), set()
    monkeypatch.setattr(hashing, "_approxmc", lambda *a: seeds.add(a[3][0]) or next(answers))
    clauses = bpe.Problem([[1, 2]]).clauses
    assert hashing._models(clauses, [1, 2], Guarantee(10, 0.5), as_seed(9)) == 3
    assert len(seeds) == 3


def test_hashing_calls_zero_exact_where_there_is_no_model():
    residual = Residual(bpe.Problem([[1, 2], [1, -2], [-1, 2], [-1, -2]]), budget := bpe.Budget())
    steps = estimate_by_hashing(residual, Guarantee(10, 0.5), as_seed(0), budget)
    assert next(filter(None, steps)) == (0, True)


@pytest.mark.parametrize("factors", [200, 10**12])
def test_estimators_give_way_with_a_warning_if_they_cannot_meet_the_guarantee(factors):
    residual, warnings = Residual(uniform_cnf(14, 20), budget := bpe.Budget()), []
    budget.progress.warn = warnings.append
    guarantee = Guarantee(1e-6, 1e-100).for_factors(factors)
    assert not list(estimate_by_draws(residual, guarantee, as_seed(0), budget))
    assert not list(estimate_by_hashing(residual, guarantee, as_seed(0), budget))
    assert ["cannot meet" in warning for warning in warnings] == [True, True]


def test_draws_meet_the_tightest_guarantee_on_one_component():
    problem = bpe.Problem(uniform_cnf(14, 20).clauses, weights={1: 2, -1: 3})
    residual = Residual(problem, budget := bpe.Budget())
    steps = estimate_by_draws(residual, Guarantee(1e-6, 1e-100), as_seed(0), budget)
    assert abs(next(filter(None, steps)).value / brute_force.count(problem) - 1) < 1e-6
