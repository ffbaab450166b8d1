"""`compile`: the projected formula as a decision-DNNF."""

import numpy as np

from bpe.compiled import Compiled
from bpe.limits import limited
from bpe.portfolio import PREPROCESSING_SHARE
from bpe.preprocessing import reduce_in_time
from bpe.projection import fixed_literals, projection, shown_variables
from bpe.reading import ProblemLike, as_problem
from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.selection import Selection
from counter.compiler import compile_residual
from preproc.options import Options


def compile(
    problem: ProblemLike,
    *,
    protect: Selection | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Compiled:
    """A circuit that is equivalent to the formula projected on its shown variables.

    With `protect`, all of B+E runs first. The circuit then has the formula's count under any
    assumption on those variables, and cannot be asked about the others.

    >>> circuit = compile([[1, 2], [-1, 3]])
    >>> circuit.count().value, circuit.count(assume=[-3]).value, circuit.marginals()[3]
    (4, 1, Fraction(3, 4))
    """
    with limited(budget, timeout, memory, jobs) as budget:
        problem = as_problem(problem, budget)
        protected = None if protect is None else _protected(problem, protect)
        residual = projection(problem, budget, protected)
        if preprocess:
            reduce_in_time(residual, Options(), budget.share(PREPROCESSING_SHARE))
            budget.progress.summary(f"left to compile: {residual.size}")
        budget.progress.stage("compiling")
        # Outputs that B+E left in the clauses are shown too, so the search may decide on them.
        shown = np.isin(residual.originals, shown_variables(residual))
        dnnf = compile_residual(residual, shown, budget)
        return Compiled(problem, protected, dnnf, residual.originals, shown, _units(residual))


def _protected(problem: Problem, protect: Selection) -> frozenset[int]:
    """With the variables whose weights differ, as the weight of a model depends on them."""
    chosen = frozenset(problem.variables(protect, "protect"))
    if problem.show is not None and (hidden := chosen.difference(problem.show)):
        raise InputError(f"protect: variable {min(hidden)} is not shown")
    weights = problem.shown_weights()
    return chosen.union(v for v in weights if v > 0 and weights[v] != weights[-v])


def _units(residual: Residual) -> Ints:
    """The fixed literals, and one for each eliminated output, which must count once, not twice."""
    fixed, shown = fixed_literals(residual), shown_variables(residual)
    staying = np.concatenate((residual.originals, np.abs(fixed), *residual.free))
    units = np.concatenate((fixed, -shown[~np.isin(shown, staying)]))
    return units[np.argsort(np.abs(units))]
