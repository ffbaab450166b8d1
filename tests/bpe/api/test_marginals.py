import json
from fractions import Fraction

import pytest

import bpe
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.shared_files import cases
from tests.support import hard_to_count, run_bpe


@pytest.mark.parametrize("task", TASKS)
def test_marginals_are_those_of_brute_force(task):
    for seed in range(25):
        problem, assume = random_problem(seed, task), [1] if seed % 3 == 0 else []
        asked = problem.assuming(assume)
        if not (total := brute_force.count(asked)):
            with pytest.raises(bpe.InputError, match="count is 0"):
                bpe.marginals(problem, assume=assume)
            continue
        shown = brute_force.shown_variables(problem)
        expected = [(v, brute_force.count(asked.assuming([v])) / total) for v in shown]
        assert list(bpe.marginals(problem, assume=assume).items()) == expected, seed


@pytest.mark.parametrize("case", cases("reported", "problog-network"))
def test_network_that_does_not_compile_whole_has_marginals(case):
    assert bpe.marginals(case["path"], timeout=100)[63] == Fraction(case["expected"])


def test_limit_is_kept():
    with pytest.raises(bpe.TimeLimitError):
        bpe.marginals(hard_to_count(), timeout=0.6)


def test_command_prints_number_name_and_share():
    text = "c 1 8 GB\nc 2 =cmd\nc -3 dry\np cnf 5 3\n1 2 0\n4 0\n-5 0\n"
    lines = ["1\t8 GB\t0.66666666666666667", "2\t'=cmd\t0.66666666666666667", "3\tnot dry\t0.5"]
    assert run_bpe("marginals", stdin=text).stdout.splitlines() == [*lines, "4\t\t1", "5\t\t0"]
    answer = run_bpe("marginals", "--json", "--exact", "--show", "1,3", stdin=text).stdout
    assert json.loads(answer) == {
        "marginals": {"1": "1/2", "3": "1/2"},
        "names": {"1": "8 GB", "3": "not dry"},
    }


def test_command_never_rounds_a_share_to_always_or_never():
    clauses = "".join(f"1 {v} 0\n-2 {v} 0\n" for v in range(3, 2003))
    lines = run_bpe("marginals", stdin=f"p cnf 2002 4000\n{clauses}").stdout.splitlines()
    assert lines[0] == "1\t\t0.99999999999999999"
    assert 0 < Fraction(lines[1].split()[1]) < Fraction(1, 10**600)
