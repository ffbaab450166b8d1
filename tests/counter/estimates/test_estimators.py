"""Each estimator alone, with no exact engine, against known counts."""

import math
from fractions import Fraction

import numpy as np
import psutil
import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.seeds import as_seed
from counter.estimates import relaxation
from counter.estimates.guarantee import Guarantee
from counter.estimates.hashing import estimate_by_hashing
from counter.estimates.narrowing import narrow_clauses
from counter.estimates.stopping_rule import estimate_by_draws, successes_needed
from scripts.checks.estimates import misses
from scripts.generators.random_problems import TASKS, random_problem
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


def test_the_check_finds_an_estimator_that_stops_too_soon(monkeypatch):
    monkeypatch.setattr("counter.estimates.stopping_rule.successes_needed", lambda *_: 2)
    assert misses("sampling", "wmc", Guarantee(0.1, 0.2), runs=30) > 0.2 * 30


def test_rule_is_the_published_one():
    assert successes_needed(0.1, 0.05) == math.ceil(1 + 1.1 * 2.873127 * math.log(40) / 0.01)


@pytest.mark.parametrize("task", TASKS)
def test_relaxations_bound_the_count_ever_closer(monkeypatch, task):
    monkeypatch.setattr(relaxation, "_WIDTHS", (1, 2, 3, 20))
    for seed in range(25):
        problem, budget = random_problem(seed, task, positive_weights=True), bpe.Budget()
        residual = Residual(problem, budget)
        counts = [found.count for found in relaxation.relaxations(residual, budget) if found]
        assert counts == sorted(counts, reverse=True)
        assert all(count >= brute_force.count(problem) for count in counts)
        if counts and not task.startswith("p"):
            assert counts[-1] == brute_force.count(problem)


def test_relaxation_with_every_clause_is_exact():
    residual = Residual(bpe.Problem([[1, 2], [-1, 3]]), bpe.Budget())
    steps = estimate_by_draws(residual, Guarantee(0.8, 0.2), as_seed(0), bpe.Budget())
    assert next(filter(None, steps)) == (Fraction(4), True)


def test_narrowing_keeps_more_clauses_with_more_width():
    clauses, totals = uniform_cnf(60, 200).clauses, []
    chosen = np.zeros(200, dtype=bool)
    for width in (4, 12, 60):
        chosen = narrow_clauses(clauses, 60, chosen, ~np.zeros_like(chosen), width, bpe.Budget())
        totals.append(chosen.sum())
    assert 0 < totals[0] < totals[1] < totals[2] == 200


def test_hashing_is_paused_between_its_turns_and_ended_with_them():
    budget, before = bpe.Budget(), set(psutil.Process().children())
    steps = estimate_by_hashing(
        Residual(hard_to_count(), budget), Guarantee(0.8, 0.2), as_seed(0), False, budget
    )
    assert next(steps) is None
    (child,) = set(psutil.Process().children()) - before
    assert eventually(lambda: child.status() == psutil.STATUS_STOPPED)
    steps.close()
    assert not child.is_running()
