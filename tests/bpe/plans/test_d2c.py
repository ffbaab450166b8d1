import pytest

import bpe
from bpe.plans.d2c import without_hidden
from bpe_core.residual import Residual
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import assert_sound, hard_to_count


@pytest.mark.parametrize("task", TASKS)
def test_d2c_matches_brute_force(task):
    for seed in range(120):
        problem = random_problem(seed, task)
        result = bpe.count(problem, engine="d2c", preprocess=seed % 4 == 0)
        expected = brute_force.count(problem), bool(brute_force.models(problem)), "d2c"
        assert (result.value, result.satisfiable, result.engine) == expected, seed


def test_support_defines_the_gates_of_d2c():
    for seed in range(60):
        budget = bpe.Budget()
        encoded = without_hidden(Residual(random_problem(seed, "pwmc", 7), budget), budget)
        if encoded.problem.num_variables <= 16:
            assert_sound(encoded)


def test_d2c_keeps_to_the_time_limit():
    with pytest.raises(bpe.TimeLimitError):
        bpe.count(hard_to_count(), engine="d2c", preprocess=False, timeout=0.2)
