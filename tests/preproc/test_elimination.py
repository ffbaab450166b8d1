import pytest

import bpe
from scripts.generators.gates import TseitinBuilder
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.shared_files import cases

AND_GATE = [[-3, 1], [-3, 2], [3, -1, -2]]


@pytest.mark.parametrize("case", cases("cases", "papers/definability-example-1"))
def test_example_of_the_paper_reduces_to_its_two_clauses(case):
    reduced = bpe.preprocess(case["path"], preset="paper", protect=[1, 2, 3])
    assert sorted(reduced.clauses) == [[1, 2], [1, 3]]


@pytest.mark.parametrize("task", TASKS)
def test_paper_preset_never_adds_clauses(task):
    for seed in range(60):
        problem = random_problem(seed, task)
        if brute_force.models(problem):
            reduced = bpe.preprocess(problem, preset="paper")
            assert (reduced.clauses.sizes > 1).sum() <= len(problem.clauses)


def test_variable_with_too_many_resolvents_is_postponed():
    problem = bpe.Problem([[1, 5], [2, 5], [3, -5], [4, -5]], show=[1, 2, 3, 4])
    assert 5 in bpe.preprocess(problem, preset="paper", max_resolvents=3).variable_map
    assert 5 not in bpe.preprocess(problem, preset="paper", max_resolvents=4).variable_map


def test_defined_variable_with_unequal_weights_is_kept():
    problem = bpe.Problem(AND_GATE, weights={3: "0.9", -3: "0.2"})
    assert 3 in bpe.preprocess(problem).variable_map


def test_defined_variable_with_equal_weights_goes():
    problem = bpe.Problem(AND_GATE, weights={3: "0.25", -3: "0.25"})
    reduced = bpe.preprocess(problem)
    assert not reduced.variable_map
    assert brute_force.count(reduced) == 1


@pytest.mark.parametrize("sign", [1, -1])
def test_unused_gate_goes_however_wide_it_is(sign):
    inputs = range(2, 20_002)
    gate = [[-sign, *inputs], *([sign, -x] for x in inputs)]
    reduced = bpe.preprocess(gate)
    assert (reduced.variable_map, bpe.count(reduced).value) == ({}, 2**20_000)


def test_nested_gates_are_not_melted_into_long_clauses():
    circuit = TseitinBuilder()
    layer = [circuit.variable() for _ in range(81)]
    weights = dict.fromkeys(layer, 3) | {-event: 1 for event in layer}
    while len(layer) > 1:
        layer = [
            circuit.disjunction(*layer[first : first + 3]) for first in range(0, len(layer), 3)
        ]
    reduced = bpe.preprocess(bpe.Problem([*circuit.clauses, layer], weights=weights))
    assert max(map(len, reduced.clauses)) <= 9
    assert reduced.num_variables < circuit.num_variables
    assert bpe.count(reduced).value == 4**81 - 1
