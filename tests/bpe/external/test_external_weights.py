import sys
from fractions import Fraction
from random import Random

import pytest

import bpe
from bpe.external.weights import with_readable_weights
from scripts.oracles import brute_force
from tests.support import parse

# Reads a weight as C's `strtod` does, adds doubles, and calls any 0 unsatisfiable.
IN_DOUBLES = """
import itertools, math, sys
rows = [line.split() for line in open(sys.argv[1])]
weights = {int(r[3]): float(r[4].partition("/")[0]) for r in rows if r[1:3] == ["p", "weight"]}
clauses = [set(map(int, row)) for row in rows if row[0] not in "cp"]
total = next(int(row[2]) for row in rows if row[0] == "p")
models = itertools.product(*((v, -v) for v in range(1, total + 1)))
value = sum(
    math.prod(weights.get(x, 1) for x in m) for m in models if all(c & set(m) for c in clauses)
)
print("s SATISFIABLE" if value else "s UNSATISFIABLE")
print("c s exact double float", value)
"""
THIRDS = {1: "1/3", -1: "2/3", 2: "1/3", -2: "2/3"}
TINY = Fraction(1, 10**400)


def count(clauses, weights, preprocess):
    counter = [sys.executable, "-S", "-c", IN_DOUBLES, "{}"]
    return bpe.count(bpe.Problem(clauses, weights=weights), counter=counter, preprocess=preprocess)


@pytest.mark.parametrize("preprocess", [False, True])
@pytest.mark.parametrize(
    ("clauses", "weights", "value"),
    [
        ([[1, 2]], THIRDS, Fraction(5, 9)),
        ([[1, 2], [3]], THIRDS | {3: "1/7"}, Fraction(5, 63)),
        ([[1, 2]], {1: TINY, -1: 3 * TINY}, 5 * TINY),
    ],
)
def test_counter_in_doubles_gives_the_exact_count(clauses, weights, value, preprocess):
    result = count(clauses, weights, preprocess)
    assert (result.value, result.exact) == (value, True)


@pytest.mark.parametrize("preprocess", [False, True])
@pytest.mark.parametrize(
    ("clauses", "weights", "satisfiable"),
    [
        ([[1, 2]], {1: 1, -1: -2}, True),
        ([[1, 2]], {1: 0, 2: 0}, True),
        ([[1, 2], [3]], {3: 0}, True),
        ([[1, 2], [1, -2], [-1, 2], [-1, -2]], {1: 1, -1: -2}, False),
    ],
)
def test_count_of_0_says_nothing_of_the_clauses(clauses, weights, satisfiable, preprocess):
    result = count(clauses, weights, preprocess)
    assert (result.value, result.satisfiable) == (0, satisfiable)


def test_underflow_is_not_taken_for_unsatisfiability():
    with pytest.raises(bpe.CounterError, match="more precision"):
        count([[1, 2]], dict.fromkeys([1, -1, 2, -2], "1e-200"), preprocess=False)


@pytest.mark.parametrize("show", [None, [1, 2, 3]])
def test_written_weights_are_doubles_and_keep_the_count(show):
    rng = Random(0)
    numbers = [0, 1, "-1/3", "2/7", "0.25", TINY, 1 / TINY, TINY / 3, Fraction(2**1100, 3**700)]
    for _ in range(40):
        weights = {x: rng.choice(numbers) for x in (1, -1, 2, -2, 3, -3)}
        problem = bpe.Problem([[1, 2, 4], [-1, 3], [-4, -3]], show=show, weights=weights)
        readable, multiplier = with_readable_weights(problem)
        text = readable.to_dimacs()
        assert "/" not in text
        for weight in filter(None, readable.shown_weights().values()):
            assert sys.float_info.min <= abs(weight) <= sys.float_info.max
        assert bpe.count(parse(text, strict=True)).value * multiplier == brute_force.count(problem)


def test_scaling_many_variables_keeps_the_count_within_a_doubles_range():
    weights = {x: Fraction(1 + (x < 0), 3) for v in range(1, 2001) for x in (v, -v)}
    readable, multiplier = with_readable_weights(bpe.Problem([], 2000, weights=weights))
    assert 1 <= bpe.count(readable).value == 1 / multiplier <= 10**15
