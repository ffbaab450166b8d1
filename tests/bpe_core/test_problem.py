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
