"""The diagram of the circuit behind the clauses."""

import math
from fractions import Fraction
from functools import reduce
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.scheduling.contender import share_for
from counter.diagrams import _native
from counter.diagrams.gates import GateByGate
from counter.diagrams.weighing import Weighing
from counter.gates import Gates
from counter.options import SearchOptions
from counter.parts import Part
from scripts.generators.fault_trees import fault_tree
from scripts.generators.gates import TseitinBuilder
from scripts.generators.random_problems import TASKS, random_problem, shuffled
from scripts.oracles import brute_force
from tests.support import to_end


class OnAnyFormula(GateByGate):
    least_variables, most_constraints = 0, 1


def start(problem, digits=None, **limits):
    budget = bpe.Budget(jobs=1, **limits)
    return OnAnyFormula(Part(Residual(problem, budget)), SearchOptions(digits=digits), budget)


def builder(problem, order):
    budget = bpe.Budget(jobs=1)
    gates = Gates(Residual(problem, budget), budget)
    residual = gates.defining()
    circuit = _native.AndGraph(*gates.in_order(budget), ~residual.support, False, budget.poll)
    return _native.Builder(circuit, order, budget.poll), residual


def in_short_turns(problem, order, ticks):
    built, residual = builder(problem, order)
    if residual.satisfiable is False:
        return 0, False
    while built.run(ticks, 2**30) is _native.Halt.TICKS:
        pass
    return Weighing(built, residual, -math.inf).tally(bpe.Budget())


def as_task(problem, task, rng):
    """With a few further clauses, and any weights on any variables."""
    variables = range(1, problem.num_variables + 1)
    literals = [sign * v for v in variables for sign in (1, -1)]
    clauses = [*problem.clauses, *(rng.sample(literals, 3) for _ in range(rng.choice((0, 0, 2))))]
    odd = {x: rng.choice((0, -1, 1, 7)) for x in rng.sample(literals, rng.choice((0, 0, 4)))}
    share = rng.choice((0.3, 0.7))
    return bpe.Problem(
        clauses,
        len(variables),
        show=[v for v in variables if rng.random() < share] if task[0] == "p" else None,
        weights=(problem.weights or {}) | odd if "w" in task else None,
    )


def sum_below(words, bits, bound_bit):
    """Variable 1 is true, or the sum of the words, modulo 2^bits, is below 2^bound_bit."""
    circuit = TseitinBuilder()
    inputs = [[circuit.variable() for _ in range(bits)] for _ in range(words)]
    is_below = circuit.conjunction(*(-bit for bit in reduce(circuit.add, inputs)[bound_bit:]))
    problem = bpe.Problem([*circuit.clauses, [1, is_below]], show=range(1, words * bits + 1))
    return problem, 2 ** (words * bits - 1) + 2 ** ((words - 1) * bits + bound_bit - 1)


@pytest.mark.parametrize("task", TASKS)
def test_random_formulas_match_brute_force(task):
    for seed in range(300):
        problem = random_problem(seed, task, 14)
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        assert to_end(start(problem)) == expected, seed


@pytest.mark.parametrize("task", TASKS)
def test_trees_with_modules_match_brute_force_in_every_order(task):
    for seed in range(150):
        rng = Random(seed)
        tree = fault_tree(rng, rng.randint(3, 10), rng.choice((0, 0.2, 0.6)), rng.choice((0, 0.3)))
        problem = shuffled(as_task(tree, task, rng), rng)
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        for order in _native.Order:
            assert in_short_turns(problem, order, 1) == expected, (seed, order)


@pytest.mark.parametrize("task", TASKS)
def test_larger_trees_agree_with_the_search(task):
    for seed in range(25):
        rng = Random(seed)
        problem = as_task(fault_tree(rng, 45, 0.5, rng.choice((0, 0.2))), task, rng)
        expected = bpe.count(problem, engine="components", jobs=1)
        for order in _native.Order:
            tally = in_short_turns(problem, order, 3000)
            assert tally == (expected.value, expected.satisfiable), (seed, order)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("engine", ["gates", "dual", "cubes"])
def test_adders_that_are_encoded_by_their_carries_match_brute_force(task, engine):
    for seed in range(30):
        rng = Random(seed)
        problem = shuffled(as_task(sum_below(2, 3, 1)[0], task, rng), rng)
        result = to_end(start(problem)) if engine == "gates" else bpe.count(problem, engine=engine)
        assert result.value == brute_force.count(problem), seed


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**300)], ids=["likely", "unlikely"])
def test_rounded_count_has_its_digits(scale):
    for seed in range(10):
        tree = fault_tree(Random(seed), 80, 0.4)
        weights = {x: weight * scale if x > 0 else weight for x, weight in tree.weights.items()}
        problem = bpe.Problem(tree.clauses, weights=weights)
        exact, rounded = (to_end(start(problem, digits)).value for digits in (None, 15))
        assert 0 < abs(rounded - exact) < exact / 10**17, seed


def test_modules_keep_a_deep_tree_small():
    problem = fault_tree(Random(0), 20_000, shared=0)
    built, _ = builder(shuffled(problem, Random(0)), _native.Order.DEEP_FIRST)
    assert built.run(10**8, 2**30) is _native.Halt.NONE
    assert built.nodes < problem.num_variables


def test_shuffling_hides_no_gate_of_a_circuit_without_weights():
    problem, budget = bpe.Problem(fault_tree(Random(1), 300, 0.6).clauses), bpe.Budget()
    plain, mixed = (
        Gates(Residual(p, budget), budget) for p in (problem, shuffled(problem, Random(0)))
    )
    assert mixed.outputs.sum() == plain.outputs.sum() > 100


@pytest.mark.parametrize("words", [2, 3, 5, 9])
def test_words_are_interleaved_by_significance(words):
    problem, expected = sum_below(words, 24, 7)
    built, residual = builder(shuffled(problem, Random(words)), _native.Order.WIDE_SUMS_FIRST)
    assert built.run(10**8, 2**30) is _native.Halt.NONE
    assert Weighing(built, residual, -math.inf).tally(bpe.Budget()).value == expected


def test_auto_builds_the_diagram_of_a_program():
    problem, expected = sum_below(24, 32, 9)
    result = bpe.count(problem, jobs=1, timeout=60)
    assert (result.value, result.engine) == (expected, "diagrams")


def multiplier(bits):
    circuit = TseitinBuilder()
    product = circuit.multiply(*([circuit.variable() for _ in range(bits)] for _ in "ab"))
    return bpe.Problem([*circuit.clauses, [product[bits - 1], product[bits]]])


def test_promise_on_a_multiplier_soon_falls():
    method = start(multiplier(32))
    while method.budget.spent < 50_000_000:
        assert method.step(2_000_000) is None
    assert share_for(1, method.promise(), method.budget.spent) < 0.05


def test_it_gives_up_without_room(monkeypatch):
    monkeypatch.setattr(bpe.Budget, "spare_bytes", lambda _: 3_000_000)
    assert to_end(start(multiplier(16), timeout=60)) is None


def test_it_keeps_to_the_time_limit():
    with pytest.raises(bpe.TimeLimitError):
        to_end(start(multiplier(32), timeout=0.2))


def test_limit_may_strike_while_the_inputs_are_laid_out():
    budget = bpe.Budget(jobs=1)
    gates = Gates(Residual(multiplier(8), budget), budget)
    circuit = _native.AndGraph(
        *gates.in_order(budget), ~gates.defining().support, False, budget.poll
    )
    budget.cancel()
    with pytest.raises(bpe.LimitError):
        _native.Builder(circuit, _native.Order.DEEP_FIRST, budget.raising_poll)


def test_module_too_deep_for_the_recursion_is_declined():
    clauses = [[v, v + 1] for v in range(1, 6000)]
    assert to_end(start(bpe.Problem(clauses))) is None
    assert to_end(start(bpe.Problem([range(1, 6000)]))).value == 2**5999 - 1


def test_output_that_earlier_gates_make_constant_is_a_gate():
    """The clauses of 4 force it in every case that the gate 3 allows."""
    clauses = [[-3, 1], [-3, 2], [3, -1, -2], [4, -3], [4, 1], [4, 2], [-4, 5, 6]]
    budget = bpe.Budget()
    gates = Gates(Residual(bpe.Problem(clauses), budget), budget)
    assert gates.outputs.tolist()[:4] == [False, False, True, True]
