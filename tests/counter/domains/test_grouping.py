import numpy as np
import pytest

from bpe import Budget
from bpe_core.clauses import Clauses
from counter.domains.grouping import find_groups
from scripts.generators.colourings import binary, one_hot, random_matchings
from scripts.generators.uniform_cnf import uniform_cnf


def groups_of(clauses, total):
    groups = find_groups(clauses, total, Budget()).groups
    return {frozenset((np.flatnonzero(groups == group) + 1).tolist()) for group in set(groups)}


@pytest.mark.parametrize(
    ("encode", "colours", "size"),
    [(one_hot, 3, 3), (one_hot, 20, 20), (binary, 3, 2), (binary, 13, 4)],
)
def test_groups_are_found_under_any_numbers_and_signs(encode, colours, size):
    problem, rng = encode(20, random_matchings(20, 5), colours), np.random.default_rng(0)
    total = problem.num_variables
    images = (rng.permutation(total) + 1) * rng.choice((1, -1), total)
    expected = {frozenset(row) for row in np.abs(images).reshape(-1, size).tolist()}
    assert groups_of(problem.clauses.substitute(images), total) == expected


def test_clause_that_lacks_one_exclusion_is_no_group():
    clauses = [[1, 2, 3, 4], [-1, -2], [-1, -3], [-1, -4], [-2, -3], [-2, -4]]
    assert len(groups_of(Clauses.of(clauses), 4)) == 4
    assert len(groups_of(Clauses.of([*clauses, [-4, -3]]), 4)) == 1


def test_random_clauses_leave_each_variable_alone():
    assert len(groups_of(uniform_cnf(200, 800).clauses, 200)) == 200
