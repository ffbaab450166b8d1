from click.testing import CliRunner

from scripts.checks import fuzz
from scripts.checks.confirm import shuffled
from scripts.generators.random_problems import random_problem
from scripts.oracles import brute_force


def test_short_fuzz_finds_no_fault_and_reaches_every_parser():
    result = CliRunner().invoke(fuzz.main, ["--cases=60", "--seed=1"])
    assert result.exit_code == 0, result.output
    assert len(result.output.splitlines()) == len(fuzz.targets())


def test_shuffled_copy_has_the_same_count():
    for seed in range(10):
        problem = random_problem(seed, "pwmc")
        assert brute_force.count(shuffled(problem)) == brute_force.count(problem)
