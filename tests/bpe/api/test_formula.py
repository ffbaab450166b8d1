"""What formulas mean, and how they print."""

import pickle
from math import comb

import numpy as np
import pytest

import bpe

a, b, c = map(bpe.Formula, "abc")


@pytest.mark.parametrize(
    ("formula", "models"),
    [
        ((a == b) & a, [[1, 2]]),
        ((a != b) & a, [[1, -2]]),
        ((a == (b == c)) & a & ~b, [[1, -2, -3]]),
        (bpe.Formula.all([a == b & c, b != c, b]), [[-1, 2, -3]]),
        (a == a, [[-1], [1]]),
        (a != a, []),
        *(((a == true) & (b != true), [[1, -2]]) for true in (True, 1, np.True_, np.int64(1))),
        *(((a == false) & (b != false), [[-1, 2]]) for false in (False, 0)),
    ],
)
def test_comparison_is_a_formula(formula, models):
    assert sorted(bpe.enumerate(formula, full=True)) == models


def test_variables_of_a_comparison_are_numbered_from_the_left():
    assert (c == (a != b)).to_problem().names == {"c": 1, "a": 2, "b": 3}


@pytest.mark.parametrize("other", [b, bpe.Formula("a"), a == b, True, 0, None, "a"])
def test_comparison_as_a_condition_tells_whether_two_are_one_object(other):
    assert [bool(x) for x in (a == a, a != a, a == other, a != other)] == [True, False, False, True]
    assert a not in [other]
    assert [other, a].index(a) == 1
    assert {a: 1, other: 2}[a] == 1


@pytest.mark.parametrize("formula", [a, bpe.Formula("=="), ~(a == b), (a == b) & c])
def test_other_formulas_have_no_truth_value(formula):
    with pytest.raises(TypeError, match="no truth value"):
        bool(formula)


@pytest.mark.parametrize(
    "text",
    [
        "(a | b) & ~c",
        "a & b & c",
        "~(a ^ b) | True",
        "(a == b) != (c & a)",
        "(~a).implies(b | c)",
        "a.iff(b).ite(c, False)",
        "~at_most(1, [a, b & c]) & exactly(0, [])",
    ],
)
def test_repr_is_the_expression_that_builds_the_formula(text):
    assert repr(eval(text, globals(), dict(vars(bpe.Formula)))) == f"<Formula {text}>"


def test_repr_quotes_odd_names_and_is_cut_when_long():
    assert repr(~bpe.Formula("a | b")) == "<Formula ~'a | b'>"
    doubled = a
    for _ in range(5000):
        doubled = doubled & doubled
    assert repr(doubled).startswith("<Formula a & a & a")
    assert repr(doubled).endswith(" ...>")
    assert len(repr(doubled)) < 250
    assert bpe.count(a | b, assume=doubled).value == 2


@pytest.mark.parametrize("k", [-1, 0, 7, 40, 41])
def test_bounds_on_true_operands_count_as_binomials(k):
    bits = [bpe.Formula(f"x{place}") for place in range(40)]
    for build, holds in [
        (bpe.Formula.at_most, lambda n: n <= k),
        (bpe.Formula.at_least, lambda n: n >= k),
        (bpe.Formula.exactly, lambda n: n == k),
    ]:
        formula = pickle.loads(pickle.dumps(build(k, iter(bits))))
        assert bpe.count(formula).value == sum(comb(40, n) for n in range(41) if holds(n))


@pytest.mark.parametrize("arguments", [(1.5, [a]), ([a], 1), (1, a), (1, ["a"])])
def test_a_bound_needs_a_whole_number_and_formulas(arguments):
    with pytest.raises(bpe.InputError):
        bpe.Formula.at_most(*arguments)
