import csv
import io
import pickle
import subprocess
import tracemalloc
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

import bpe
from bpe.plans import sampling
from bpe_core.residual import Residual
from counter.catalog import On
from counter.dnnf import answers
from preproc.output.completion import Completion
from scripts.generators.gates import TseitinBuilder
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force, chi_square
from tests.made_up_methods import change_rows
from tests.support import BPE, GATE, hard_to_count, parse, run_bpe


def problems(task, total=25):
    drawn = (random_problem(seed, task, 11, positive_weights=True) for seed in range(total))
    return [problem for problem in drawn if brute_force.count(problem)]


def sample_by(name, problem, total, seed):
    """With that row of the plan alone, and after all of preprocessing."""

    def change(row):
        if row.name == "preprocessing" or "sample" not in row.questions:
            return row
        return row.name == name and row._replace(on=On.FINAL)

    with pytest.MonkeyPatch.context() as monkeypatch:
        change_rows(monkeypatch, change)
        return bpe.sample(problem, total, seed=seed, preprocess=name == "components")


def fits(samples, problem):
    return chi_square.fits(map(brute_force.as_row, samples), brute_force.distribution(problem))


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("way", ["at once", "all of B+E", "no preprocessing", "ties", "compiled"])
def test_samples_follow_the_weights(monkeypatch, task, way):
    if way == "ties":
        monkeypatch.setattr(answers, "_MARGIN", 1)
    for seed, problem in enumerate(problems(task)):
        subject = bpe.compile(problem) if way == "compiled" else problem
        samples = list(bpe.sample(subject, 2000, seed=seed, preprocess=way != "no preprocessing"))
        if way == "all of B+E":
            samples = list(sample_by("components", problem, 2000, seed))
        assert list(map(abs, samples[0])) == brute_force.shown_variables(problem)
        assert fits(samples, problem), seed


@pytest.mark.parametrize("task", TASKS)
def test_the_test_fails_for_a_sampler_that_is_biased(monkeypatch, task):
    fair = answers._native.Evaluation

    def biased(dnnf, weights, num_free, *rest):
        weights = weights or [1, 1] * (dnnf.num_variables + num_free)
        return fair(dnnf, [w * (2 - place % 2) for place, w in enumerate(weights)], num_free, *rest)

    monkeypatch.setattr(answers._native, "Evaluation", biased)
    open_ones = [problem for problem in problems(task) if len(brute_force.models(problem)) > 4]
    assert open_ones
    assert not any(fits(bpe.sample(problem, 2000, seed=1), problem) for problem in open_ones)


@pytest.mark.parametrize("task", TASKS)
def test_samples_of_larger_formulas_are_models(task):
    for seed in range(12):
        problem = random_problem(seed, task, 40, positive_weights=True)
        if bpe.count(problem).value:
            for model in sample_by("components", problem, 4, seed):
                assert bpe.count(problem, assume=model).value, seed


def test_outputs_that_propagation_does_not_give_are_found_by_search():
    """With one factor fixed, the product defines the other."""
    circuit = TseitinBuilder()
    a, b = ([circuit.variable() for _ in range(4)] for _ in "ab")
    product = circuit.multiply(a, b)
    clauses = [*circuit.clauses, [a[3]], [a[2]], [-a[1]], [a[0]]]
    problem = bpe.Problem(clauses)
    residual = Residual(problem, bpe.Budget())
    given, wanted = (np.array(x, dtype="int32") for x in (product, b))
    rows = np.array([[13 * n >> k & 1 for k in range(8)] for n in range(16)], dtype=bool)
    values = Completion(residual, given, wanted, bpe.Budget()).complete(rows)
    assert (values @ [1, 2, 4, 8]).tolist() == list(range(16))


def test_assumptions_and_new_weights_hold_in_a_compiled_formula():
    problem, weights = parse(GATE), {1: Fraction(1, 7), -2: 3, 4: 0}
    asked = bpe.Problem(problem.clauses, weights={1: Fraction(1, 7), -2: 3}).assuming([4])
    compiled = bpe.compile(problem)
    assert list(compiled.sample(weights=weights)) == [[1, 2, 3, -4]]
    assert fits(compiled.sample(3000, assume=[4], weights=asked.weights, seed=1), asked)
    assert fits(bpe.sample(problem, 3000, assume=[-3], seed=1), problem.assuming([-3]))


def test_circuit_that_protects_some_variables_samples_those():
    samples = list(bpe.compile(parse(GATE), protect=[3]).sample(3000, seed=1))
    assert chi_square.fits((x for (x,) in samples), {3: Fraction(2), -3: Fraction(3)})


def test_samples_and_circuits_repeat_though_the_cache_forgets():
    problem = uniform_cnf(52, 104)
    assert list(bpe.sample(problem, 50, seed=1)) == list(bpe.sample(problem, 50, seed=1))
    assert pickle.dumps(bpe.compile(problem)) == pickle.dumps(bpe.compile(problem))


def test_seed_repeats_the_samples_whatever_the_batches(monkeypatch):
    problem = uniform_cnf(40, 120)
    first = list(bpe.sample(problem, 50, seed=7))
    monkeypatch.setattr(sampling, "_VALUES_PER_BATCH", 200)
    assert list(bpe.sample(problem, 20, seed=7, jobs=1)) == first[:20]
    assert list(bpe.sample(problem, 50, seed=8)) != first != list(bpe.sample(problem, 50))


def test_samples_stream_in_flat_memory():
    samples = bpe.sample(bpe.Problem([[1, 2]], 1000), 10**15)
    tracemalloc.start()
    try:
        assert sum(1 for _ in islice(samples, 1500)) == 1500
        assert tracemalloc.get_traced_memory()[1] < 25_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("clauses", "weights", "cause"),
    [
        ([[1], [-1]], None, "no model"),
        ([[1, 2], [1, -2], [-1, 2], [-1, -2]], None, "no model"),
        ([[1, 2]], {2: -1}, "literal 2 has a negative weight"),
        ([[1, 2]], {1: 0, 2: 0}, "every model has weight 0"),
        ([[1], [2, 3]], {1: 0}, "every model has weight 0"),
        ([[1, 2]], {3: 0, -3: 0}, "every model has weight 0"),
    ],
)
def test_nothing_to_draw_is_a_clear_error(compiled, clauses, weights, cause):
    problem = bpe.Problem(clauses, 3, weights=weights)
    with pytest.raises(bpe.InputError, match=cause):
        bpe.sample(bpe.compile(problem) if compiled else problem)


@pytest.mark.parametrize("options", [{"n": -1}, {"n": 1.5}, {"seed": -1}, {"seed": "a"}])
def test_bad_argument_is_refused(options):
    with pytest.raises(bpe.InputError, match="whole number"):
        bpe.sample([[1]], **options)


def test_limit_ends_compiling_and_drawing():
    with pytest.raises(bpe.TimeLimitError):
        bpe.sample(hard_to_count(), timeout=0.3)
    with pytest.raises(bpe.TimeLimitError):
        sum(1 for _ in bpe.sample([[1, 2]], 10**15, timeout=0.3))


def test_command_prints_names_or_numbers():
    arguments = ("sample", "-n", 2, "--assume", "-a")
    assert run_bpe(*arguments, stdin="a ^ b").stdout == "v -a b 0\n" * 2
    assert run_bpe(*arguments, "--numbers", stdin="a ^ b").stdout == "v -1 2 0\n" * 2
    assert run_bpe("sample", "--show", "", stdin=GATE).stdout == "v 0\n"
    refused = run_bpe("sample", "-q", stdin="a & !a")
    assert (refused.returncode, refused.stdout) == (2, "")


def test_command_ends_quietly_when_its_reader_has_had_enough():
    command = [*BPE, "sample", "-q", "-n", str(10**12)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdin.write(GATE.encode())
        child.stdin.close()
        assert child.stdout.readline().startswith(b"v ")
        child.stdout.close()
    assert child.returncode == 0


def test_command_writes_a_table_whose_names_stay_text():
    names = ["=1+1", "8 GB", "a,b", "1-2", "TRUE", "@x", "SEPT2", '"q', "x;=y", "e2e", "a\tb"]
    lines = "".join(f"c {v} {name}\n" for v, name in enumerate(names, 1))
    run = run_bpe("sample", "--csv", "-n", 3, stdin=f"{lines}c -12 dry\np cnf 13 2\n1 0\n-2 0\n")
    header, *rows = csv.reader(io.StringIO(run.stdout))
    assert header == [
        *("'=1+1", "8 GB", "a,b", "'1-2", "'TRUE", "'@x", "'SEPT2", "'\"q", "x;=y", "e2e"),
        *("a\\tb", "not dry", "13"),
    ]
    assert '"x;=y"' in run.stdout
    assert [(row[:2], len(row)) for row in rows] == [(["1", "0"], 13)] * 3


@pytest.mark.parametrize("task", TASKS)
def test_draws_of_a_relaxation_that_pass_follow_the_weights(monkeypatch, task):
    monkeypatch.setattr("bpe.plans.relaxation._WIDTHS", (2,))
    for seed, problem in enumerate(problems(task, 12)):
        if Residual(problem, bpe.Budget()).num_variables:
            assert fits(sample_by("relaxation", problem, 1000, seed), problem), seed


def test_formula_that_does_not_compile_is_sampled_if_most_draws_pass():
    problem = uniform_cnf(200, 300, size=10)
    for model in map(set, bpe.sample(problem, 20, seed=1, preprocess=False)):
        assert all(model.intersection(clause) for clause in problem.clauses)
