"""`==` and `!=` build formulas, and still serve as conditions."""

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
