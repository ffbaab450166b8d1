import pickle

import numpy as np
import pytest

import bpe
from tests.support import parse

NAMED = parse("c 1 motor\nc 2$ rear light\nc 3 twin\nc 4 twin\nc 5 4x4\np cnf 6 0\n")


@pytest.mark.parametrize(
    ("selection", "literals"),
    [
        ("1,3-5", [1, 3, 4, 5]),
        ("1 -2, 6", [1, -2, 6]),
        ("-motor,rear light,4x4", [-1, 2, 5]),
        (["motor", -3, np.int64(4)], [1, -3, 4]),
        ("", []),
    ],
)
def test_numbers_ranges_and_names_select_literals(selection, literals):
    assert NAMED.literals(selection) == literals


@pytest.mark.parametrize(
    "selection", ["0", "7", "1-9999999999", "3-1", "bell", "twin", "-1", [1.5], 3]
)
def test_bad_selection_is_refused(selection):
    with pytest.raises(bpe.InputError, match=r"^protect: "):
        NAMED.variables(selection, "protect")


@pytest.mark.parametrize(
    "arguments",
    [
        {"clauses": [[1, 0]]},
        {"clauses": [1, 2]},
        {"clauses": [[1.5]]},
        {"clauses": [[2**32 + 1]]},
        {"clauses": [[3]], "num_variables": 2},
        {"num_variables": -1},
        {"clauses": [[1]], "show": [2]},
        {"clauses": [[1]], "weights": {2: 1}},
        {"clauses": [[1]], "weights": {1: float("nan")}},
    ],
)
def test_bad_problem_is_refused(arguments):
    with pytest.raises(bpe.InputError):
        bpe.Problem(**arguments)


def test_problem_and_error_cross_between_processes():
    problem = bpe.Problem([[1, 2]], show=[1], weights={1: 0.5})
    assert pickle.loads(pickle.dumps(problem)).to_dimacs() == problem.to_dimacs()
    assert str(pickle.loads(pickle.dumps(bpe.InputError("why", "file", 3)))) == "file: line 3: why"


def test_weight_for_one_literal_only_gives_a_warning_and_the_other_weighs_one():
    problem = bpe.Problem([[1, 2]], weights={1: 0.25, -2: 0.5})
    assert problem.warnings == (
        "literal -1 has no weight; taking 1, where a file would take 1 - w (and so for 1 more)",
    )
    assert bpe.count(problem).value == 1.375
    assert not bpe.Problem([[1, 2]], weights={1: 0.25, -1: 1}).warnings


def test_warning_on_the_weights_of_a_formula_gives_the_name():
    (warning,) = bpe.Formula("rain").to_problem(weights={"rain": 0.2}).warnings
    assert warning.startswith("literal -rain has no weight; taking 1,")


def test_weight_on_a_hidden_variable_gives_a_warning():
    problem = bpe.Problem([[1, 2]], show=[1], weights={2: 0.25})
    assert problem.warnings == ("weights on hidden variables are ignored, such as 2",)


def test_key_of_a_weight_must_be_one_literal():
    with pytest.raises(bpe.InputError, match="each key must be one literal"):
        bpe.Problem([[1, 2]], names={"a1": 1, "a2": 2}, weights={"a*": 0.25})
