import io
import os
from fractions import Fraction
from random import Random

import pytest

import bpe
from scripts.generators.projected_families import generate
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from scripts.oracles.nnf_check import circuit_models
from tests.support import GATE, hard_to_count, parse, run_bpe


def text_of(compiled):
    target = io.StringIO()
    compiled.write(target)
    return target.getvalue()


def some_literals(rng, variables, most):
    return [rng.choice((v, -v)) for v in rng.choices(variables, k=most if variables else 0)]


def assert_answers(compiled, problem, rng):
    """Counts and marginals, under random assumptions and weights, are those of brute force."""
    assume = some_literals(rng, compiled.variables, rng.randint(0, 2))
    weights = None
    asked = problem
    if rng.random() < 0.5:
        literals = some_literals(rng, compiled.variables, 4)
        weights = {x: Fraction(rng.randint(-2, 4), rng.randint(1, 3)) for x in literals}
        merged = {**(problem.weights or {}), **weights}
        asked = bpe.Problem(
            problem.clauses, problem.num_variables, show=problem.show, weights=merged
        )
    asked = asked.assuming(assume)
    result, expected = compiled.count(assume=assume, weights=weights), brute_force.count(asked)
    assert (result.value, result.task) == (expected, asked.task)
    assert result.satisfiable == bool(brute_force.models(asked))
    assert isinstance(result.value, int) == (asked.weights is None)
    if not expected:
        with pytest.raises(bpe.InputError, match="count is 0"):
            compiled.marginals(assume=assume, weights=weights)
        return
    assert compiled.marginals(assume=assume, weights=weights) == {
        v: brute_force.count(asked.assuming([v])) / expected for v in compiled.variables
    }


@pytest.mark.parametrize("task", ["mc", "pmc"])
def test_circuit_is_a_decision_dnnf_of_the_projected_formula(task):
    for seed in range(150):
        problem = random_problem(seed, task, 15)
        text = text_of(bpe.compile(problem, preprocess=seed % 3 == 0))
        shown = brute_force.shown_variables(problem)
        assert circuit_models(text, shown) == brute_force.models(problem), seed


@pytest.mark.parametrize("task", TASKS)
def test_counts_and_marginals_match_brute_force(task):
    for seed in range(40):
        problem, rng = random_problem(seed, task, 10), Random(seed)
        compiled = bpe.compile(problem, preprocess=seed % 3 == 0)
        assert compiled.variables == brute_force.shown_variables(problem)
        for _ in range(3):
            assert_answers(compiled, problem, rng)


@pytest.mark.parametrize("task", TASKS)
def test_protected_variables_keep_their_counts_in_object_and_file(task):
    for seed in range(40):
        problem, rng = random_problem(seed, task, 10), Random(seed)
        shown = brute_force.shown_variables(problem)
        protect = rng.sample(shown, min(len(shown), rng.randint(0, 3)))
        compiled = bpe.compile(problem, protect=protect)
        assert set(protect) <= set(compiled.variables)
        assert_answers(compiled, problem, rng)
        mask = sum(1 << (v - 1) for v in compiled.variables)
        written = circuit_models(text_of(compiled), shown)
        assert sorted(row & mask for row in written) == sorted(
            row & mask for row in brute_force.models(problem)
        ), seed


def test_protect_lets_outputs_go_and_pins_them():
    compiled = bpe.compile([[-3, 1], [-3, 2], [3, -1, -2]], protect=[1])
    assert text_of(compiled) == "o 1 0\nt 2 0\n1 2 -3 0\n"
    with pytest.raises(bpe.InputError, match="3 is not protected"):
        compiled.count(assume=[3])


@pytest.mark.parametrize("shown", [20, 100])
def test_counts_are_right_where_conflicts_abound(shown):
    for seed in range(3):
        problem = generate("3sat", 400, shown, seed)
        compiled = bpe.compile(problem, preprocess=False)
        for assume in ([], some_literals(Random(seed), compiled.variables, 2)):
            expected = bpe.count(problem, assume=assume, preprocess=False).value
            assert compiled.count(assume=assume).value == expected


def test_another_reader_finds_the_same_counts(tmp_path):
    ddnnife = pytest.importorskip("ddnnife")
    problems = [random_problem(seed, "mc", 40) for seed in range(30)]
    for seed, problem in enumerate([*problems, bpe.Problem([], 3), bpe.Problem([[1], [-1]])]):
        protect = [1] if seed % 2 else None
        bpe.compile(problem, protect=protect).write(tmp_path / "out.nnf")
        circuit = ddnnife.Ddnnf.from_file(str(tmp_path / "out.nnf"), problem.num_variables)
        assert circuit.rc() == bpe.count(problem).value, seed
        assert circuit.as_mut().count([-1]) == bpe.count(problem, assume=[-1]).value, seed


def test_long_clause_and_deep_chain_give_circuits_of_linear_size():
    size = 3000
    clause = bpe.compile([range(1, size + 1)], preprocess=False)
    assert clause.count().value == 2**size - 1
    assert clause.marginals()[7] == Fraction(2 ** (size - 1), 2**size - 1)
    assert text_of(clause).count("\n") < 4 * size
    chain = bpe.compile([[-v, v + 1] for v in range(1, size)], decision_dnnf=True)
    assert chain.count().value == size + 1
    assert len(text_of(chain).split()) < 30 * size


def test_names_and_the_multiplier_carry_over():
    compiled = bpe.compile(parse("a ? b : c"))
    assert compiled.count(assume="a,-c").value == 1
    assert compiled.count(weights={"a": 0.25, "-a": 0.75}).value == 2
    assert circuit_models(text_of(compiled), [1, 2, 3]) == {0b011, 0b111, 0b100, 0b110}
    assert bpe.compile(bpe.Problem([[1, 2]], multiplier=5)).count().value == 15
    nothing = bpe.compile(bpe.Problem([[1, 2]], multiplier=0)).count()
    assert (nothing.value, nothing.satisfiable) == (0, True)


@pytest.mark.parametrize(
    "question",
    [
        {"assume": [3]},
        {"assume": [9]},
        {"weights": {-3: 2}},
        {"weights": {1: "much"}},
        {"weights": {"1-2": 2}},
        {"weights": [1]},
    ],
)
def test_bad_questions_are_refused(question):
    with pytest.raises(bpe.InputError):
        bpe.compile(parse(GATE, show="1,2")).count(**question)


def test_command_writes_the_circuit(tmp_path):
    assert run_bpe("compile", "-o", tmp_path / "out.nnf", stdin=GATE).returncode == 0
    text = (tmp_path / "out.nnf").read_text()
    assert circuit_models(text, [1, 2, 3, 4]) == brute_force.models(parse(GATE))
    assert run_bpe("compile", stdin="a & !a").stdout == "o 1 0\nf 2 0\n1 2 0\n"


def test_command_refuses_to_protect_a_hidden_variable():
    done = run_bpe("compile", "-q", "--show=1,2", "--protect=3", stdin=GATE)
    assert (done.returncode, done.stderr) == (2, "bpe: error: protect: variable 3 is not shown\n")


@pytest.mark.parametrize("limit", ["--timeout=0.5", "--memory=5"])
def test_limit_leaves_no_file(tmp_path, limit):
    text = hard_to_count().to_dimacs()
    done = run_bpe("compile", "--no-preprocess", limit, "-o", tmp_path / "out.nnf", stdin=text)
    assert (done.returncode, os.listdir(tmp_path)) == (3, [])


def test_questions_and_writing_keep_to_a_limit(tmp_path):
    compiled, spent = bpe.compile(parse(GATE)), bpe.Budget()
    spent.cancel()
    for call in (compiled.count, compiled.marginals):
        with pytest.raises(bpe.TimeLimitError):
            call(budget=spent)
    with pytest.raises(bpe.TimeLimitError):
        compiled.write(tmp_path / "out.nnf", budget=spent)
    assert os.listdir(tmp_path) == []
