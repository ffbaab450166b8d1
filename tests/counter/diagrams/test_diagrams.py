from fractions import Fraction

import pytest

import bpe
from bpe_core.residual import Residual
from counter.diagrams import engine
from counter.diagrams.engine import Diagrams
from counter.options import SearchOptions
from counter.parts import Part
from preproc.gates import define_by_gates
from scripts.generators.encodings import band
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import hard_to_count, side_by_side


def start(problem, budget):
    return Diagrams(Part(Residual(problem, budget)), SearchOptions("diagrams"), budget)


def comparison(bits):
    """Some hidden number lies strictly between two shown ones. Each is numbered as one block."""
    low, high, between = ([block * bits + bit for bit in range(1, bits + 1)] for block in range(3))
    clauses, total = [], 3 * bits
    for one, other in ((low, between), (between, high)):
        # A hidden variable for each bit says that `one` is less from that bit down.
        clauses.append([total + 1])
        for bit, (a, b) in enumerate(zip(one, other, strict=True), 1):
            less, rest = total + bit, [total + bit + 1] if bit < bits else []
            clauses += [[-less, -a, b], [-less, -a, *rest], [-less, b, *rest]]
        total += bits
    return bpe.Problem(clauses, show=low + high), (2**bits - 1) * (2**bits - 2) // 2


@pytest.mark.parametrize("task", TASKS)
def test_diagrams_match_brute_force(task):
    for seed in range(150):
        problem = random_problem(seed, task, 14)
        result = bpe.count(problem, engine="diagrams", preprocess=seed % 5 == 0, jobs=1)
        expected = brute_force.count(problem), bool(brute_force.models(problem)), "diagrams"
        assert (result.value, result.satisfiable, result.engine) == expected, seed


@pytest.mark.parametrize("task", TASKS)
def test_steps_that_give_up_are_taken_again_in_a_later_turn(task, monkeypatch):
    monkeypatch.setattr(engine, "TICKS_BETWEEN_PAUSES", 10)
    pauses = 0
    for seed in range(80):
        problem, budget = random_problem(seed, task, 14), bpe.Budget(timeout=30, jobs=1)
        diagrams = start(problem, budget)
        define_by_gates(diagrams.residual, budget)
        while not (tally := diagrams.step(500)):
            pauses += 1
        assert tally == (brute_force.count(problem), bool(brute_force.models(problem))), seed
    assert pauses > 80


def test_weights_that_cancel_leave_the_formula_satisfiable():
    problem = bpe.Problem([[1, 2], [-1, -2]], weights={1: Fraction(-1), -1: Fraction(1)})
    result = bpe.count(problem, engine="diagrams", preprocess=False)
    assert (result.value, result.satisfiable) == (0, True)


def test_auto_gives_diagrams_what_hidden_variables_keep_from_splitting():
    problem, expected = comparison(60)
    result = bpe.count(problem, preprocess=False, jobs=1, timeout=60)
    assert (result.value, result.engine) == (expected, "diagrams")


def test_forecast_tells_a_narrow_formula_from_a_hopeless_one():
    def forecast(problem):
        diagrams = start(problem, bpe.Budget(jobs=1))
        for _ in range(4):
            assert diagrams.step(3_000_000) is None
        return diagrams.remaining()

    assert forecast(band(10_000)[0]) < 3 * 10**8 < forecast(uniform_cnf(400, 1200))


def test_many_distinct_short_values_are_told_apart_without_comparing_all_pairs():
    weights = {s * v: 1 + (s > 0) * (1 + v % 2) for v in range(1, 45) for s in (1, -1)}
    one = bpe.Problem(uniform_cnf(44, 62).clauses, 44, weights=weights)
    result = bpe.count(side_by_side([one] * 20), engine="diagrams", preprocess=False, timeout=30)
    assert result.value == bpe.count(one, engine="components").value ** 20


def test_diagrams_keep_to_the_time_limit():
    with pytest.raises(bpe.TimeLimitError):
        bpe.count(hard_to_count(), engine="diagrams", preprocess=False, timeout=0.2)


def test_diagrams_give_up_without_room(monkeypatch):
    monkeypatch.setattr(bpe.Budget, "spare_bytes", lambda _: 2_000_000)
    with pytest.raises(bpe.InputError, match="memory"):
        bpe.count(hard_to_count(), engine="diagrams", preprocess=False, timeout=30)


def test_diagrams_refuse_a_clause_too_long_for_their_recursion():
    with pytest.raises(bpe.InputError, match="5,000 variables"):
        bpe.count([range(1, 6000)], engine="diagrams", preprocess=False)
