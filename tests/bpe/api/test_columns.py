"""Columns choose what is printed, and unlike a show set change no probability."""

import pytest

import bpe
from scripts.generators.gates import TseitinBuilder
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import GATE, parse, run_bpe


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("compiled", [False, True])
def test_columns_are_those_of_the_whole_answer(task, compiled):
    for seed in range(12):
        problem = random_problem(seed, task, positive_weights=True)
        if not brute_force.count(problem):
            continue
        subject = bpe.compile(problem) if compiled else problem
        columns = brute_force.shown_variables(problem)[::-2]

        def picked(model, columns=columns):
            return [v if v in model else -v for v in columns]

        shares = bpe.marginals(subject)
        assert [*bpe.marginals(subject, columns=columns).items()] == [
            (v, shares[v]) for v in columns
        ]
        samples = bpe.sample(subject, 5, seed=seed)
        assert [*bpe.sample(subject, 5, seed=seed, columns=columns)] == [*map(picked, samples)]
        found = [(weight, picked(model)) for weight, model in bpe.best(subject, 3, jobs=1)]
        assert bpe.best(subject, 3, columns=columns, jobs=1) == found


def test_few_columns_are_answered_where_all_are_not():
    circuit = TseitinBuilder()
    a, b = ([circuit.variable() for _ in range(24)] for _ in "ab")
    lowest = circuit.multiply(a, b)[0]
    assert bpe.marginals(circuit.clauses, columns=[lowest], timeout=60) == {lowest: 0.25}


@pytest.mark.parametrize("ask", [bpe.marginals, bpe.sample, bpe.best])
def test_column_that_is_not_shown_is_refused(ask):
    problem = parse(GATE, show=[1, 2, 3])
    for subject in (problem, bpe.compile(problem)):
        with pytest.raises(bpe.InputError, match="columns: variable 4 is not shown"):
            ask(subject, columns=[1, 4])
    with pytest.raises(bpe.InputError, match="columns: variable 2 is not protected"):
        ask(bpe.compile(problem, protect=[1]), columns=[2])


def test_few_columns_of_a_huge_header_need_no_room():
    problem = bpe.Problem([[1, 2]], 10**8)
    assert bpe.marginals(problem, columns=[10**8]) == {10**8: 0.5}


def test_commands_take_columns_and_their_help_on_show_points_to_them():
    assert run_bpe("marginals", "--columns", "3,1", stdin=GATE).stdout == "3\t\t0.4\n1\t\t0.6\n"
    table = run_bpe("sample", "--csv", "--columns", "c,a", "--assume", "c,-a", stdin="a | b | c")
    assert table.stdout == "c,a\n1,0\n"
    assert " ".join(run_bpe("sample", "--help").stdout.split()).count("--columns") == 2
