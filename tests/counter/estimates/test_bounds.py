"""The bounds and the draws under them, against brute force."""

import math
from itertools import product

import numpy as np
import pytest

import bpe
from bpe_core.numbers.rationals import log10
from bpe_core.residual import Residual, Role
from bpe_core.sat import SatSolver
from counter.estimates import bounds, draws
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import clauses_problem


def bounds_of(residual):
    return [b for b in bounds.bounds(residual, bpe.Budget()) if isinstance(b, bounds.Bound)]


def log_count(residual):
    return log10(brute_force.count(clauses_problem(residual))) * math.log(10)


def log_chance(bound, values):
    total = 0
    for value, factors in zip(values, bound.factors, strict=True):
        logs = sum(
            factor.logs[:, sum(values[place] << bit for bit, place in enumerate(factor.places))]
            for factor in factors
        )
        total += logs[value]
        assert total < -1e20 or np.exp(logs).sum() <= 1 + 1e-12
    return total


@pytest.mark.parametrize("task", TASKS)
def test_bounds_are_above_the_count_and_meet_it_when_wide_enough(monkeypatch, task):
    monkeypatch.setattr(bounds, "_WIDTHS", (1, 2, 3, 4, 20))
    for seed in range(25):
        residual = Residual(random_problem(seed, task, positive_weights=True), bpe.Budget())
        if residual.num_variables:
            logs, wanted = [bound.log for bound in bounds_of(residual)], log_count(residual)
            assert min(logs) >= wanted - 1e-9
            assert logs[-1] == pytest.approx(wanted)


def dense(seed, shown):
    weights = {v: (v + seed) % 5 + 1 for v in range(1, shown + 1)}
    clauses = uniform_cnf(9, 16, seed).clauses
    return Residual(bpe.Problem(clauses, show=range(1, shown + 1), weights=weights), bpe.Budget())


@pytest.mark.parametrize("shown", [6, 9])
@pytest.mark.parametrize("seed", range(3))
def test_each_model_is_drawn_with_its_weight_over_the_bound(monkeypatch, seed, shown):
    monkeypatch.setattr(bounds, "_WIDTHS", (3, 4, 9))
    residual = dense(seed, shown)
    for bound in bounds_of(residual)[::2]:
        variables = bound.variables.tolist()
        models = brute_force.models(residual.problem)
        for values in product((0, 1), repeat=shown):
            model = frozenset(
                v if value else -v for v, value in zip(variables, values, strict=True)
            )
            if sum(1 << (x - 1) for x in model if x > 0) in models:
                weight = math.prod(map(residual.weight, model))
                assert log_chance(bound, values) == pytest.approx(math.log(weight) - bound.log)
            elif bound.is_sufficient:
                assert log_chance(bound, values) < -1e20


def test_defined_variables_may_be_drawn_or_hidden(monkeypatch):
    monkeypatch.setattr(bounds, "_WIDTHS", (3, 4))
    gate = [[-10, 1], [-10, 2], [10, -1, -2], [10, 5, 7]]
    residual = Residual(bpe.Problem([*uniform_cnf(9, 16).clauses, *gate]), bpe.Budget())
    residual.roles[9] = Role.DEFINED
    found = bounds_of(residual)
    assert {len(bound.variables) for bound in found} == {9, 10}
    assert min(bound.log for bound in found) >= log_count(residual)


def test_passes_lower_the_bound(monkeypatch):
    monkeypatch.setattr(bounds, "_WIDTHS", (6,))
    first, *_, last = bounds_of(Residual(uniform_cnf(40, 120), bpe.Budget()))
    assert last.log < first.log - 0.25


@pytest.mark.parametrize(("shown", "mean"), [(9, 0.7), (9, 30), (6, 30), (6, 1e9)])
def test_passes_are_as_many_as_of_single_draws(monkeypatch, shown, mean):
    monkeypatch.setattr(bounds, "_WIDTHS", (3,))
    monkeypatch.setattr(draws, "_MOST_BRANCHES", 16)
    residual, rng, runs = dense(1, shown), np.random.default_rng(1), 300
    bound, found = bounds_of(residual)[-1], []
    total = mean * math.exp(bound.log - log_count(residual))

    def run(solver):
        found.append((yield from draws.passes(bound, total, solver, rng)))

    with SatSolver(residual.clauses, bpe.Budget()) as solver:
        for _ in range(runs):
            list(run(solver))
    # The mean and the variance of a Poisson distribution.
    assert np.mean(found) == pytest.approx(mean, abs=4 * math.sqrt(mean / runs))
    assert np.var(found) == pytest.approx(mean, rel=0.35)
