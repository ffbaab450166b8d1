import json
from fractions import Fraction

import pytest

import bpe
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import GATE, hard_to_count, parse, run_bpe

WEIGHTED = "c 1 rain\nc 2 hose\np cnf 2 1\nc p weight 1 0.2 0\nc p weight 2 0.1 0\n1 2 0\n"


def without_negatives(problem):
    weights = problem.weights and {x: abs(weight) for x, weight in problem.weights.items()}
    return bpe.Problem(problem.clauses, problem.num_variables, show=problem.show, weights=weights)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("way", ["formula", "circuit", "protected"])
def test_best_are_those_of_brute_force_also_where_weights_are_0(task, way):
    for seed in range(30):
        problem = without_negatives(random_problem(seed, task, 9, extreme_weights=seed % 5 == 0))
        shown = brute_force.shown_variables(problem)
        assume, total = shown[: seed % 2], 1 + seed**2
        subject = problem
        if way != "formula":
            subject = bpe.compile(problem, protect=assume if way == "protected" else None)
        if not (weights := brute_force.distribution(problem.assuming(assume))):
            with pytest.raises(bpe.InputError, match="no model"):
                bpe.best(subject, assume=assume)
            continue
        found = bpe.best(subject, total, assume=assume)
        assert [best.weight for best in found] == sorted(weights.values())[::-1][:total], seed
        if way != "protected":
            rows = {brute_force.as_row(best.model): best.weight for best in found}
            assert len(rows) == len(found)
            assert rows.items() <= weights.items()


def test_free_variable_takes_its_heavier_value_and_not_the_sum():
    weights = {1: 3, -1: 4, 2: 0.6, -2: 0.4, 3: 0.5, -3: 0.1}
    (best,) = bpe.best(bpe.Problem([[2, 3], [2, -3]], weights=weights, multiplier=10))
    assert best == (12, [-1, 2, 3])


def test_weights_that_doubles_cannot_tell_apart_are_ranked():
    near = 1 + Fraction(1, 10**19)
    problem = bpe.Problem([[1, 2, 3], [-1, -2], [-1, -3], [-2, -3]], weights={2: near, 3: near**2})
    assert [bpe.best(problem, n)[-1].weight for n in (1, 2, 3)] == [near**2, near, 1]


def test_circuit_takes_new_weights():
    circuit = bpe.compile(parse(WEIGHTED))
    assert circuit.best() == [(Fraction("0.18"), [1, -2])]
    assert circuit.best(weights={"hose": 5}, columns="hose") == [(4, [2])]


def test_formula_without_weights_needs_no_count():
    problem = hard_to_count()
    models = {frozenset(best.model) for best in bpe.best(problem, 3, timeout=60)}
    assert len(models) == 3
    assert all(model.intersection(clause) for model in models for clause in problem.clauses)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": {-2: -1}}, "literal -2 has a negative"),
        ({"multiplier": -1}, "multiplier is neg"),
    ],
)
def test_negative_weights_are_refused_by_name(compiled, options, cause):
    problem = bpe.Problem([[1, 2]], **options)
    with pytest.raises(bpe.InputError, match=cause):
        bpe.best(bpe.compile(problem) if compiled else problem)


def test_complex_weights_and_bad_totals_are_refused():
    with pytest.raises(bpe.InputError, match="complex"):
        bpe.best(bpe.Problem([[1, 2]], weights={1: 1j}))
    with pytest.raises(bpe.InputError, match="whole number"):
        bpe.best([[1]], -1)
    assert bpe.best([[1]], 0) == []


def test_limit_is_kept():
    weights = {v: Fraction(v, 401) for v in range(1, 401)}
    with pytest.raises(bpe.TimeLimitError):
        bpe.best(bpe.Problem(hard_to_count().clauses, weights=weights), timeout=0.4)


def test_command_prints_weights_and_models():
    lines = ["c o weight 1.8e-1", "v rain -hose 0", "c o weight 8e-2", "v -rain hose 0"]
    assert run_bpe("best", "-n", 2, stdin=WEIGHTED).stdout.splitlines() == lines
    run = run_bpe("best", "-n", 9, "--exact", "--numbers", "--assume", "-rain", stdin=WEIGHTED)
    assert run.stdout == "c o weight 2/25\nv -1 2 0\n"
    assert "no further model" in run.stderr
    answer = run_bpe("best", "--json", "--columns", "hose,rain", stdin=WEIGHTED).stdout
    assert json.loads(answer) == {"best": [{"weight": "1.8e-1", "model": [-2, 1]}]}
    assert run_bpe("best", "--show", "", stdin=GATE).stdout.endswith("\nv 0\n")
