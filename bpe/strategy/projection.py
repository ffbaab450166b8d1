"""Residuals that keep a formula's models on some variables, and not only their number."""

from collections.abc import Collection

import numpy as np

from bpe_core.arrays import distinct
from bpe_core.budget import Budget
from bpe_core.problem import Problem
from bpe_core.residual import Residual


def projection(problem: Problem, budget: Budget, keep: Collection[int] | None = None) -> Residual:
    """The problem without its weights and its shown variables in no clause.

    The shown variables in `keep` are protected. By default all are, so that every pass leaves the
    projected formula equivalent.
    """
    shown = distinct(np.abs(problem.clauses.literals))
    shown = shown[shown <= problem.num_inputs]
    if problem.show is not None:
        shown = shown[np.isin(shown, problem.show)]
    protect = shown if keep is None else shown[np.isin(shown, list(keep))]
    unweighted = Problem(
        problem.clauses, problem.num_variables, show=shown.tolist(), num_inputs=problem.num_inputs
    )
    return Residual(unweighted, budget, tuple(protect.tolist()))
