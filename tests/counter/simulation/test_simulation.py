"""Simulation, against the truth table and the other engines."""

import math
from fractions import Fraction
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter.dnnf.answers import answer_from
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import SAMPLES, Purpose, Question
from counter.simulation.engine import Simulation
from scripts.generators.gates import TseitinBuilder
from scripts.generators.linear import random_rows, system
from scripts.generators.miters import truncated_multiplier
from scripts.generators.random_problems import TASKS, random_problem, shuffled
from scripts.oracles import brute_force
from tests.support import to_end


class OnAnyFormula(Simulation):
    least_variables = 0


def start(problem, budget=None, **options):
    budget = budget or bpe.Budget(jobs=1)
    return OnAnyFormula(Part(Residual(problem, budget)), SearchOptions(**options), budget)


def circuit_of_many_blocks(seed, task):
    """Its inputs do not fit the lanes. Some are weighted or hidden, and parities tie them."""
    rng, circuit = Random(seed), TseitinBuilder()
    inputs = [circuit.variable() for _ in range(rng.randint(13, 18))]
    signals = inputs.copy()

    def some(size):
        return [rng.choice((x, -x)) for x in rng.sample(signals, size)]

    for _ in range(60):
        gate = rng.choice((circuit.xor, circuit.conjunction, circuit.disjunction))
        signals.append(gate(*some(2)))
    clauses = [*circuit.clauses, *(some(rng.randint(2, 4)) for _ in range(rng.randint(1, 12)))]
    total = circuit.num_variables
    whole = system(total, random_rows(rng, len(inputs), seed % 3, 6), clauses)
    show = rng.sample(inputs, rng.randint(1, len(inputs))) if task.startswith("p") else None
    weighted = rng.sample(show or inputs, rng.randint(1, len(show or inputs)))
    weights = {x: Fraction(rng.randint(-1, 9), 7) for v in weighted for x in (v, -v)}
    return bpe.Problem(
        whole.clauses, whole.num_variables, show=show, weights=weights if "w" in task else None
    )


@pytest.mark.parametrize("task", TASKS)
def test_simulation_matches_brute_force(task, vector_path):
    for seed in range(60):
        problem = random_problem(seed, task, 14)
        if (method := start(problem)).residual.num_variables:
            expected = brute_force.count(problem), bool(brute_force.models(problem))
            assert to_end(method) == expected, seed


@pytest.mark.parametrize("task", TASKS)
def test_counts_over_many_blocks_match_the_search(task, vector_path):
    for seed in range(15):
        problem = circuit_of_many_blocks(seed, task)
        expected = bpe.count(problem, engine="components", jobs=1)
        assert to_end(start(problem), 300) == (expected.value, expected.satisfiable), seed


@pytest.mark.parametrize("task", TASKS)
def test_marginals_over_many_blocks_match_its_own_circuit_and_the_search(task):
    for seed in range(12):
        problem = circuit_of_many_blocks(seed, task)
        columns = problem.shown_variables()
        question = Question(Purpose.MARGINALS, columns, is_exact=True)
        found = to_end(start(problem, question=question), 1000).by_variable
        if not (total := bpe.count(problem, engine="components").value):
            assert found is None
            continue
        for variable in Random(seed).sample(sorted(found), min(3, len(found))):
            if_true = bpe.count(problem, assume=[variable], engine="components").value
            assert found[variable] == Fraction(if_true) / total, seed
        trace = to_end(start(problem, question=SAMPLES), 1000)
        inputs = Question(Purpose.MARGINALS, trace.residual.originals[trace.residual.support], True)
        assert answer_from(trace, inputs, bpe.Budget()).by_variable.items() <= found.items(), seed


def test_forecast_is_exact_where_no_block_ends_early():
    method = start(truncated_multiplier(10, 2)[0])
    method.step(1)
    forecast, before = method.remaining(), method.budget.spent
    assert method.step(math.inf)
    assert method.budget.spent - before == pytest.approx(forecast, rel=0.05)


@pytest.mark.parametrize("jobs", [1, 3])
def test_auto_simulates_a_miter_of_multipliers(jobs):
    problem, expected = truncated_multiplier(13, 4)
    result = bpe.count(problem, jobs=jobs, timeout=60)
    assert (result.value, result.engine) == (expected, "simulation")


def test_auto_simulates_parities_among_clauses():
    rng = Random(1)
    problem = system(100, random_rows(rng, 100, 80, 10), random_rows(rng, 100, 60, 4))
    results = [bpe.count(x, timeout=60) for x in (problem, shuffled(problem, rng))]
    assert {result.engine for result in results} == {"simulation"}
    assert results[0].value == results[1].value > 0


def test_it_declines_many_inputs():
    assert to_end(start(truncated_multiplier(30, 2)[0])) is None


def test_models_must_fit_the_memory(monkeypatch):
    monkeypatch.setattr(bpe.Budget, "spare_bytes", lambda _: 5_000_000)
    assert to_end(start(truncated_multiplier(14, 2)[0], question=SAMPLES)) is None


def test_it_keeps_to_the_time_limit():
    with pytest.raises(bpe.TimeLimitError):
        to_end(start(truncated_multiplier(22, 2)[0], bpe.Budget(timeout=0.3, jobs=1)))
