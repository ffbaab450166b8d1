import io
import random
import tracemalloc
from fractions import Fraction
from itertools import product
from math import prod

import pytest

import bpe
from bpe_core.formats.dimacs import parities
from counter.catalog import ENGINES
from scripts.generators.random_problems import TASKS
from tests.support import parse, run_bpe

LONG = "p cnf 7 2\n1 2 0\nx1 2 3 4 5 6 -7 0\n"


def random_file(seed, task):
    """The text, its models over the shown variables, and its count."""
    rng = random.Random(seed)
    total = rng.randint(1, 9)

    def row(size):
        return [rng.choice((1, -1)) * rng.randint(1, total) for _ in range(size)]

    clauses = [row(3) for _ in range(rng.randint(0, 5))]
    xors = [row(rng.randint(1, 16)) for _ in range(rng.randint(1, 3))]
    shown = list(range(1, total + 1))
    lines = [f"p cnf {total} {len(clauses) + seed % 2 * len(xors)}"]
    lines += [" ".join(map(str, [*clause, 0])) for clause in clauses]
    lines += [rng.choice(("x", "x ", "X\t")) + " ".join(map(str, [*x, 0])) for x in xors]
    if "p" in task:
        shown = sorted(rng.sample(shown, rng.randint(1, total)))
        lines.append(f"c ind {' '.join(map(str, shown))} 0")
    literals = [sign * variable for variable in shown for sign in (1, -1) if "w" in task]
    weights = {literal: Fraction(rng.randint(1, 4), 4) for literal in literals}
    lines += [f"c p weight {literal} {weight} 0" for literal, weight in weights.items()]
    models = {
        tuple(model[variable - 1] for variable in shown)
        for model in product(*((v, -v) for v in range(1, total + 1)))
        if all(any(x in model for x in clause) for clause in clauses)
        and all(sum(x in model for x in parity) % 2 for parity in xors)
    }
    return "\n".join(lines), models, sum(prod(weights.get(x, 1) for x in m) for m in models)


@pytest.mark.parametrize("task", TASKS)
def test_xor_lines_are_counted_by_every_engine_and_after_preprocessing(task):
    for seed in range(40):
        text, _, expected = random_file(seed, task)
        problem = parse(text, strict=True)
        assert {bpe.count(problem, engine=engine).value for engine in ENGINES} == {expected}, seed
        assert bpe.compile(problem).count().value == expected
        reduced = bpe.preprocess(problem, proof=True, keep_numbering=seed % 3 == 0)
        written = reduced.to_dimacs()
        assert "x" not in written
        assert bpe.count(parse(written, strict=True), preprocess=False).value == expected
        assert bpe.verify(parse(text), parse(written), reduced.proof)


@pytest.mark.parametrize("task", ["mc", "pmc"])
def test_helper_variables_are_in_no_model(task):
    for seed in range(40):
        text, models, _ = random_file(seed, task)
        problem = parse(text)
        shown = set(problem.on_inputs().show or range(1, problem.num_inputs + 1))
        cubes = list(bpe.enumerate(problem))
        assert {abs(literal) for cube in cubes for literal in cube} <= shown
        assert sum(2 ** (len(shown) - len(cube)) for cube in cubes) == len(models)
        assert set(bpe.support(problem)) <= shown
        assert set(bpe.compile(problem).variables) == shown
        reduced = bpe.preprocess(problem)
        lifted = reduced.lift(bpe.enumerate(reduced), expand=True)
        assert sorted(map(tuple, lifted)) == sorted(models)


def test_helper_variable_cannot_be_selected():
    assert parse(LONG).num_variables > 7
    assert "there is no variable 8" in run_bpe("count", "--assume", "8", stdin=LONG).stderr


@pytest.mark.parametrize(
    ("body", "total"),
    [
        ("x1 2\n3 0\n", 4),
        ("x-1 0 c why\n", 4),
        ("x 0\n", 0),
        ("x1 1 0\n", 0),
        ("x1 -1 0\n", 8),
        ("x1 2 0\n%\n0\n", 4),
    ],
)
def test_xor_line_is_laid_out_like_a_clause(body, total):
    assert bpe.count(parse(f"p cnf 3 1\n{body}", strict=True)).value == total


def test_cachet_weights_leave_helper_variables_alone():
    assert bpe.count(parse(LONG + "w 1 0.5\n")).value == Fraction(3, 8)


def test_xor_of_any_length_is_counted():
    text = f"p cnf 5000 1\nx{' '.join(map(str, range(1, 5001)))} 0\n"
    assert bpe.count(io.StringIO(text)).value == 2**4999


def test_clauses_keep_the_order_that_stored_proofs_refer_to():
    problem = parse("p cnf 8 5\nx8 -7 6 5 4 3 2 1 0\nx2 2 0\nx5 4 3 2 1 0\nx-3 1 6 6 0\nx-2 0\n")
    clauses = list(problem.clauses)
    assert clauses[:4] == [[], [-2], [-1, 3], [1, -3]]
    assert (clauses[4], clauses[8:10]) == ([4, 5, 11], [[-1, 2, 3, -9], [-1, 2, -3, 9]])
    assert clauses[16::8] == [[4, 5, 6, -10], [7, 8, 9, 10], [1, 2, 3, -11]]


def test_long_xor_line_takes_little_more_memory_than_its_clauses():
    text = f"p cnf 200000 1\nx{' '.join(map(str, range(1, 200_001)))} 0\n"
    tracemalloc.start()
    clauses = parse(text).clauses
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * (clauses.literals.nbytes + clauses.offsets.nbytes)


def test_xor_line_past_the_limit_is_refused_unless_its_literals_cancel(monkeypatch):
    monkeypatch.setattr(parities, "MAX_PARITY_VARIABLES", 6)
    with pytest.raises(bpe.InputError, match="an XOR line of 7 variables is past the limit"):
        parse(LONG)
    assert bpe.count(parse("p cnf 7 1\nx1 2 3 4 5 6 7 7 0\n")).value == 64
