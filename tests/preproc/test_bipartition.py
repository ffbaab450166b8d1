import pytest

import bpe
from scripts.generators.gates import TseitinBuilder
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force


def defines_all_shown(problem, variables):
    return len(brute_force.models(problem, variables)) == len(brute_force.models(problem))


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("task", TASKS)
def test_support_defines_every_shown_variable_and_has_none_to_spare(task, preset):
    for seed in range(60):
        problem = random_problem(seed, task)
        support = bpe.support(problem, preset=preset)
        assert set(support) <= set(brute_force.shown_variables(problem))
        assert defines_all_shown(problem, support)
        for variable in support:
            assert not defines_all_shown(problem, set(support) - {variable})


def test_paper_preset_tests_the_rarest_variable_first():
    parity = [[1, 2, 3], [1, -2, -3], [-1, 2, -3], [-1, -2, 3]]
    assert bpe.support([*parity, [1, 3, 4]], preset="paper") == [1, 3, 4]


def test_check_that_gives_up_leaves_the_variable_an_input():
    # The last variable is defined only because two multipliers agree.
    circuit = TseitinBuilder()
    a, b = ([circuit.variable() for _ in range(3)] for _ in "ab")
    differ = circuit.xor(circuit.multiply(a, b)[3], circuit.multiply(b, a)[3])
    last = circuit.variable()
    clauses = [*circuit.clauses, [differ, -last, a[0]], [differ, last, -a[0]]]
    problem = bpe.Problem(clauses, show=[*a, *b, last])
    assert last not in bpe.support(problem, preset="paper", max_conflicts=0)
    assert bpe.count(problem, preset="paper", max_conflicts=1).value == 64


def test_more_candidates_than_one_block_of_selectors():
    chain = [clause for v in range(1, 200) for clause in ([-v, v + 1], [v, -v - 1])]
    assert len(bpe.support(chain, preset="paper")) == 1
