import io
from fractions import Fraction
from random import Random

import pytest

import bpe
from scripts.generators.random_problems import random_problem
from scripts.oracles import brute_force, chi_square
from tests.bpe.api.test_compile import assert_answers, text_of

# (1 and 3) or (not 1 and 2 and true), below a conjunction; not smooth, and with a false branch.
C2D = (
    "c note\nnnf 11 9 4\nL 1\nL 3\nA 2 0 1\nL -1\nL 2\nA 0\nA 3 3 4 5\n"
    "O 0 0\nO 1 3 2 6 7\nA 1 8\nO 0 1 9\n"
)
# Not 4, and 1 or 2. Nothing reaches node 2.
GANAK = "a 4 0\nf 0 0\nt 1 0\no 2 0\no 3 0\n2 1 3 0\n3 1 1 0\n3 1 -1 2 0\n4 3 -4 0\n"


def load(text, **options):
    return bpe.load(io.BytesIO(text.encode()), **options)


@pytest.mark.parametrize("task", ["mc", "pmc"])
def test_own_text_is_read_back(task):
    for seed in range(60):
        drawn = random_problem(seed, task)
        problem = bpe.Problem(drawn.clauses, drawn.num_variables, show=drawn.show)
        text = text_of(bpe.compile(problem))
        loaded = load(text, variables=problem.num_variables, show=problem.show)
        assert_answers(loaded, problem, Random(seed))
        again = load(text_of(loaded), variables=problem.num_variables, show=problem.show)
        again.save(file := io.BytesIO())
        assert bpe.count(io.BytesIO(file.getvalue())).value == brute_force.count(problem)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_c2d_format(end):
    loaded, problem = load(C2D.replace("\n", end)), bpe.Problem([[-1, 3], [1, 2]], 4)
    for seed in range(20):
        assert_answers(loaded, problem, Random(seed))


def test_ganak_format():
    loaded, problem = load(GANAK, variables=5), bpe.Problem([[-4], [1, 2]], 5)
    for seed in range(20):
        assert_answers(loaded, problem, Random(seed))


def test_ganak_file_that_is_cut_anywhere_is_refused():
    for size in range(len(GANAK) - 1):
        with pytest.raises(bpe.InputError):
            load(GANAK[:size], variables=5)


def test_disjunction_of_three_is_sampled_evenly():
    loaded = load("o 1 0\nt 2 0\n1 2 1 0\n1 2 -1 2 0\n1 2 -1 -2 3 0\n", variables=3)
    rows = map(brute_force.as_row, loaded.sample(3000, seed=1))
    assert chi_square.fits(rows, dict.fromkeys(range(1, 8), Fraction(1)))


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("t 1 0", 4),
        ("f 1 0", 0),
        ("nnf 1 0 2\nA 0", 4),
        ("t 1 0\nf 0 0", 4),
        ("f 0 0\nt 1 0\no 2 0\n2 1 1 0", 0),
    ],
)
def test_constant_circuits(text, count):
    assert load(text, variables=2).count().value == count


def test_deep_circuit_needs_no_deep_stack():
    nodes = "".join(f"a {n} 0\n" for n in range(1, 200_000))
    arcs = "".join(f"{n} {n + 1} 0\n" for n in range(1, 200_000))
    assert load(f"{nodes}t 200000 0\n{arcs}", variables=1).count().value == 2


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("o 1 0\no 2 0\n1 2 1 0\n2 1 2 0\n", 1, "cycle"),
        ("a 1 0\n1 1 0\n", 1, "cycle"),
        ("a 1 0\nt 2 0\n1 2 1 0\n1 2 -1 0\n", 1, "not decomposable"),
        ("o 1 0\no 2 0\nt 3 0\n2 3 1 0\n1 2 1 0\n", 1, "not decomposable"),
        ("o 1 0\nt 2 0\n1 2 1 0\n1 2 2 0\n", 1, "no decision"),
        ("o 1 0\nt 2 0\n1 3 1 0\n", 3, "no earlier line declares"),
        ("o 1 0\nt 2 0\n1 2 4 0\n", 3, "above the total"),
        ("o 1 0\nt 2 0\n1 2 1\n", 3, "closing 0"),
        ("o 1 0\nt 2 0\n2 1 0\n", 3, "cannot start"),
        ("o 1 0\nt 1 0\n", 2, "declared twice"),
        ("o 1 0\no 2 0\nt 3 0\n2 3 1 0\n", 1, "cut short"),
        ("o 1 0\nt 2 0\n1 2 x 0\n", 3, "whole numbers"),
        ("t 2 0\n", 1, "no node 1"),
        ("nnf 2 1 3\nL 1\n", 2, "cut short"),
        ("nnf 1 0 3\nL 1\nL 2\nA 2 0 1\n", 3, "more nodes than its header"),
        ("f 0 0\nt 1 0\no 2 0\n2 1 1 0\n2 0 -1 0\n", 1, "the first node is the root"),
        ("a 2 0\nf 0 0\nt 1 0\n2 1 1 0\n2 1 1 2 0\n", 1, "ddnnf-cleanup"),
        ("nnf 2 1 3\nL 1\nA 1 1\n", 3, "earlier line"),
        ("nnf 2 1 3\nL 1\nA 2 0\n", 3, "number of children"),
        ("nnf 2 2 3\nL 1\nA 2 0 0\n", 3, "not decomposable"),
        ("nnf 1 0 2\nL 1\n", None, "header has 2"),
    ],
)
def test_fault_is_named_with_its_line(text, line, cause):
    with pytest.raises(bpe.InputError, match=cause) as caught:
        load(text, variables=3)
    assert caught.value.line == line


def test_d4_format_needs_its_variables():
    text = "o 1 0\nt 2 0\n1 2 5 0\n"
    with pytest.raises(bpe.InputError, match="--variables"):
        load(text)
    with pytest.raises(bpe.InputError, match="cannot be projected"):
        load(text, show=[1])
    assert load(text, show=[1, 5]).count().value == 2
