"""Residuals that keep a formula's models on some variables, and not only their number."""

from collections.abc import Collection

import numpy as np

from bpe_core.arrays import distinct
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection


def projection(
    problem: Problem, budget: Budget, keep: Collection[int] | None = None, with_cells: bool = False
) -> Residual:
    """The problem without its weights and its shown variables in no clause.

    The shown variables in `keep` are protected. By default all are, so that every pass leaves the
    projected formula equivalent. A circuit that is to be weighed needs a network's cells too.
    """
    shown = distinct(np.abs(problem.clauses.literals))
    shown = shown[shown <= problem.num_inputs]
    if problem.show is not None:
        shown = shown[np.isin(shown, problem.show)]
    protect = shown if keep is None else shown[np.isin(shown, list(keep))]
    if with_cells:
        shown, protect = (np.concatenate((x, problem._cells())) for x in (shown, protect))
    unweighted = Problem(problem.clauses, problem.num_variables, num_inputs=problem.num_inputs)
    unweighted.show = tuple(shown.tolist())
    return Residual(unweighted, budget, tuple(protect.tolist()))


def protected_variables(problem: Problem, protect: Selection) -> frozenset[int]:
    """With the variables whose weights differ, as the weight of a model depends on them."""
    chosen = frozenset(problem.variables(protect, "protect"))
    if problem.show is not None and (hidden := chosen.difference(problem.show)):
        raise InputError(f"protect: variable {min(hidden)} is not shown")
    weights = problem.shown_weights()
    return chosen.union(
        v for v in weights if 0 < v <= problem.num_inputs and weights[v] != weights[-v]
    )
