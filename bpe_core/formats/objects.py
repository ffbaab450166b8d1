"""The objects that stand for a whole problem, and not just for its clauses."""

from typing import Any

from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget


def read_object(given: Any, budget: Budget, num_variables: int | None = None) -> Problem | None:
    """A `Problem`, a `Formula` or one of python-sat's as a problem; `None` for anything else.

    `num_variables` takes the place of a CNF's `nv`.
    """
    if isinstance(given, Problem):
        return given
    if hasattr(given, "to_problem"):
        encoded: Problem = given.to_problem(budget=budget)
        return encoded
    if hasattr(given, "soft"):
        raise InputError("soft clauses are not counted; use a plain CNF")
    is_cnf = hasattr(given, "clauses") and hasattr(given, "nv")
    if not is_cnf and not hasattr(given, "clausify"):
        return None
    from bpe_core.formats.pysat_reader import read_cnf, read_formula

    return read_cnf(given, budget, num_variables) if is_cnf else read_formula(given, budget)
