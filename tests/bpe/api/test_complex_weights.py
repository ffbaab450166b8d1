import io
import json
import sys
from fractions import Fraction

import numpy as np
import pytest

import bpe
from bpe import Complex
from counter.catalog import ENGINES
from preproc.output.double_range import fits
from scripts.generators.quantum import ROOT_OF_HALF, amplitude_problem, random_gates
from scripts.generators.random_problems import random_problem
from scripts.oracles import brute_force
from tests.support import parse, run_bpe, side_by_side

CLAUSES = "p cnf 3 2\n1 2 0\n-1 3 0\n"
SPELLINGS = {
    "competition": "c t amc-complex\nc p weight 1 0.5-0.3i 0\nc p weight -1 -0.225-0.25i 0\n",
    "Ganak": "c t wmc\nc p weight 1 1/2 + -3/10i 0\nc p weight -1 -9/40 - 1/4i 0\n",
    "GPMC": "c p weight 1 0.5 -0.3 0\nc p weight -1 -0.225 -0.25 0\n",
}
TEXT = CLAUSES + SPELLINGS["competition"]
VALUE = Complex("11/20", "-11/10")


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("is_extreme", [False, True])
@pytest.mark.parametrize("task", ["wmc", "pwmc"])
def test_every_path_matches_brute_force(task, is_extreme, is_complex):
    for seed in range(30):
        problem = random_problem(seed, task, complex_weights=is_complex, extreme_weights=is_extreme)
        expected = brute_force.count(problem), bool(brute_force.models(problem)), problem.task
        read = parse(problem.to_dimacs(), strict=True)
        reduced = bpe.preprocess(read, proof=True)
        written = parse(reduced.to_dimacs(), strict=True)
        assert bpe.verify(problem, written, reduced.proof), seed
        for subject, preprocess in (problem, True), (read, False), (written, False):
            found = bpe.count(subject, preprocess=preprocess, jobs=1)
            assert (found.value, found.satisfiable, found.task) == expected, seed
        assumed = bpe.count(read, assume=[-1], engine="components", jobs=1)
        assert assumed.value == brute_force.count(problem.assuming([-1])), seed


@pytest.mark.parametrize("seed", range(3))
def test_quantum_circuit_has_the_amplitude_of_its_state_vector(seed):
    qubits, root = 6, float(ROOT_OF_HALF)
    gates, rows = random_gates(seed, qubits, 150), np.arange(2**qubits)
    state = (rows == 0).astype(complex)
    for kind, qubit in gates:
        bit = rows >> qubit & 1
        if kind == "H":
            state = root * (state[rows ^ 1 << qubit] + (1 - 2 * bit) * state)
        elif kind == "T":
            state *= np.where(bit, root + root * 1j, 1)
        else:
            state *= 1 - 2 * (bit & rows >> (qubit + 1) % qubits)
    found = bpe.count(amplitude_problem(qubits, gates)).value
    assert complex(found) == pytest.approx(state[0], abs=1e-12)


def test_counts_of_parts_and_of_their_copies_multiply():
    weights = {x: Complex(x % 3, 1) for x in range(-40, 41) if x}
    chain = bpe.Problem([[v, v + 1, -v - 2] for v in range(1, 39)], weights=weights)
    real = bpe.Problem(chain.clauses, weights={x: w.real for x, w in weights.items()})
    expected = bpe.count(chain).value ** 3 * bpe.count(real).value
    assert bpe.count(side_by_side([chain, real, chain, chain]), preprocess=False).value == expected


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_competitions_lines(spelling):
    assert run_bpe("count", stdin=CLAUSES + SPELLINGS[spelling]).stdout == (
        "s SATISFIABLE\n"
        "c s type amc-complex\n"
        "c s log10-estimate-real -0.259637310505756\n"
        "c s neglog10-estimate-imag 0.0413926851582251\n"
        "c s exact arb float 5.5e-1-1.1e+0i\n"
    )


def test_exact_count_and_json_have_both_parts():
    assert run_bpe("count", "--exact", stdin=TEXT).stdout.endswith("arb frac 11/20-11/10i\n")
    answer = json.loads(run_bpe("count", "--json", "--assume", "1,-3", stdin=TEXT).stdout)
    assert (answer["task"], answer["count"], answer["log10"]) == ("amc-complex", "0+0i", None)


@pytest.mark.parametrize(
    ("spelling", "task", "line"),
    [
        ("competition", "amc-complex", " 0.5-0.3i 0"),
        ("Ganak", "wmc", " 0.5 + -0.3i 0"),
        ("GPMC", "wmc", " 0.5 -0.3 0"),
    ],
)
def test_output_keeps_the_spelling_of_the_input(spelling, task, line):
    text = bpe.preprocess(parse(CLAUSES + SPELLINGS[spelling]), protect=[1]).to_dimacs()
    assert text.startswith(f"c t {task}\n")
    assert f"c p weight 1{line}\n" in text
    assert bpe.count(parse(text, strict=True)).value == VALUE


@pytest.mark.parametrize(
    "lines", ["c t amc-complex\n", "c p weight 1 1 0 0\nc p weight -1 1 0 0\n", SPELLINGS["GPMC"]]
)
@pytest.mark.parametrize("units", ["", "1 0\n-1 0\n"])
def test_task_stays_complex_with_no_imaginary_part_left(lines, units):
    problem = parse(CLAUSES + lines + units)
    for subject in problem, parse(bpe.preprocess(problem).to_dimacs()):
        found = bpe.count(subject)
        assert (found.task, type(found.value)) == ("amc-complex", Complex)
        assert found.satisfiable == (not units)


@pytest.mark.parametrize("preprocess", [False, True])
def test_sum_of_0_is_satisfiable(preprocess):
    problem = bpe.Problem([[1, 2], [-1, -2]], weights={1: 1j, -1: 1, 2: "-i", -2: 1})
    found = bpe.count(problem, preprocess=preprocess)
    assert (found.value, found.satisfiable) == (0, True)


def test_weights_come_as_numbers_or_text_and_at_any_time():
    problem = bpe.Problem(parse(CLAUSES).clauses, weights={1: 0.5 - 0.3j, -1: "-9/40-1/4i"})
    assert bpe.count(problem).value == VALUE
    problem = parse(CLAUSES + "c t wmc\n")
    problem.weights.update({1: 0.5 - 0.3j, -1: Complex("-0.225", "-0.25")})
    assert (problem.task, bpe.count(problem).value) == ("amc-complex", VALUE)


@pytest.mark.parametrize("weight", ["1e-300+2e-300i", "1e250-1e250i", "1/7+1/1009i", "1+1e-200i"])
@pytest.mark.parametrize("total", [2, 200])
def test_complex_factor_is_written_within_the_range_of_doubles(weight, total):
    variables = range(1, total + 1)
    weights = {x: weight for v in variables for x in (v, -v)}
    problem = bpe.Problem([[v] for v in variables], weights=weights)
    reduced = bpe.preprocess(problem)
    assert all(map(fits, reduced.weights.values()))
    assert bpe.count(reduced).value == problem.weights[1] ** total


def test_models_are_listed_and_lifted_whatever_their_weights():
    reduced, record = bpe.preprocess(parse(TEXT)), io.BytesIO()
    reduced.write_map(record)
    lifted = bpe.lift(io.BytesIO(record.getvalue()), list(bpe.enumerate(reduced, full=True)))
    assert sorted(lifted) == sorted(bpe.enumerate(parse(TEXT), full=True))
    assert bpe.support(parse(TEXT)) == [1, 2, 3]


def test_proof_is_refuted_for_another_imaginary_part():
    reduced = bpe.preprocess(parse(TEXT), proof=True)
    reduced.weights = {x: Complex(w.real, -w.imag) for x, w in reduced.weights.items()}
    assert not bpe.verify(parse(TEXT), reduced, reduced.proof)


def test_batch_keeps_a_complex_count_as_text(tmp_path):
    (tmp_path / "in.cnf").write_text(TEXT)
    for _ in range(2):
        (row,) = bpe.batch([tmp_path / "in.cnf"], tmp_path / "out", exact=True, jobs=1)
        assert (row["status"], row["count"]) == ("ok", "11/20-11/10i")


@pytest.mark.parametrize("engine", ENGINES)
def test_engine_counts_complex_weights_or_refuses_them_by_name(engine):
    try:
        found = bpe.count(parse(TEXT), engine=engine, preprocess=False).value
    except bpe.InputError as error:
        found = str(error)
    assert found in (VALUE, f"the engine {engine} cannot take complex weights")


@pytest.mark.parametrize(
    "call",
    [
        bpe.sample,
        bpe.marginals,
        bpe.compile,
        lambda problem: bpe.count(problem, approx=True),
        lambda problem: bpe.count(problem, counter=[sys.executable, "{}"]),
        lambda problem: bpe.count(problem, cluster="refused before it is looked up"),
        lambda problem: bpe.compile(problem.clauses).count(weights={1: 1j, -1: Fraction(1)}),
    ],
)
def test_other_questions_refuse_complex_weights_by_name(call):
    with pytest.raises(bpe.InputError, match="cannot take complex weights"):
        call(parse(TEXT))
