import io
import random
from fractions import Fraction
from itertools import product

import pytest
from pysat.formula import CNFPlus

import bpe
from tests.support import parse


def test_what_python_sat_writes_has_the_count_of_the_object():
    for seed in range(60):
        rng, cnf = random.Random(seed), CNFPlus()
        cnf.comments = ["c a <= b", "c ind 1 2 3 0"][: seed % 3]
        cnf.append([1, -2, 7])
        for _ in range(rng.randint(0, 3)):
            literals = [rng.choice((1, -1)) * rng.randint(1, 7) for _ in range(rng.randint(0, 6))]
            weights = [[rng.randint(-3, 4) for _ in literals]] * (seed % 2)
            cnf.append([literals, rng.randint(-1, 5), *weights], is_atmost=True)
        cnf.to_fp(file := io.StringIO())
        for text in (cnf.to_dimacs(), file.getvalue()):
            assert bpe.count(parse(text, strict=True)).value == bpe.count(cnf).value, text


@pytest.mark.parametrize("bound", range(-4, 7))
def test_at_least_holds_with_negative_weights(bound):
    sums = [2 * a - 3 * (1 - b) + 3 * c for a, b, c in product((0, 1), repeat=3)]
    problem = parse(f"p cnf+ 4 1\nw 2*1 -3*-2 3*3 >= {bound}\n", strict=True)
    assert bpe.count(problem).value == 2 * sum(total >= bound for total in sums)


@pytest.mark.parametrize(
    ("body", "total"),
    [
        ("1 2 3 <= 0", 4),
        ("1 2 3>=2 c most\r\n", 16),
        ("\t1 2\n3 0 c 1 <= 2\n1 2 3 <= 1\n", 12),
        ("1 2 3 <= 1\nx1 2 3 4 5 0\n", 8),
        ("1 2 3 4 5 <= 1\nw 1 0.5\n", Fraction(6, 32)),
    ],
)
def test_cardinality_lines_go_with_the_rest_of_dimacs(body, total):
    problem = parse(f"p cnf+ 5 1\n{body}")
    reduced = bpe.preprocess(problem, proof=True)
    assert bpe.count(problem).value == bpe.count(parse(reduced.to_dimacs())).value == total
    assert bpe.verify(problem, reduced, reduced.proof)
    assert problem.num_inputs == 5


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p cnf 3 1\n1 2 <= 1\n", 2, "needs the header 'p cnf+'"),
        ("p cnf 3 1\nw 2*1 <= 1\n", 2, "the header 'p cnf+'"),
        ("p wcnf+ 3 1 9\n", 1, "MaxSAT"),
        ("p cnf+ 3 1\n1 2 = 1\n", 2, "not '='"),
        ("p cnf+ 3 1\n1 2 < 1\n", 2, "not '<'"),
        ("p cnf+ 3 1\n1 2 <= 1 0\n", 2, "no closing 0"),
        ("p cnf+ 3 1\n1 2 <=", 2, "its bound"),
        ("p cnf+ 3 1\n1 2", 2, "cut short"),
        ("p cnf+ 3 1\nw 2*1 3*2", 2, "needs a bound"),
        ("p cnf+ 3 1\n1 2 <= 1.5\n", 2, "'1.5'"),
        ("p cnf+ 3 1\n1 4 <= 1\n", 2, "variable 4"),
        ("p cnf+ 3 2\n1 0 2 3 <= 1\n", 2, "0 is not a literal"),
        ("p cnf+ 3 1\n1\n2 3 <= 1\n", 3, "the clause before it"),
        ("p cnf+ 3 1\nw 2*1 3 <= 1\n", 2, "WEIGHT*LITERAL, not '3'"),
        ("p cnf+ 3 1\n1 <= 1\np cnf+ 3 1\n", 3, "second header"),
    ],
)
def test_bad_cardinality_line_is_refused_with_line_and_cause(text, line, cause):
    with pytest.raises(bpe.InputError) as caught:
        parse(text)
    assert caught.value.line == line
    assert cause in caught.value.cause


def test_missing_cardinality_line_gets_a_warning():
    assert "declares 2 clauses, but there is 1" in parse("p cnf+ 3 2\n1 2 <= 1\n").warnings[0]
