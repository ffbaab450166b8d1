"""From a problem to its circuit."""

import numpy as np

from bpe.api.circuits.saved import SavedCircuit
from bpe.plans.attempt import carry_out
from bpe.plans.compiling import compiling_plan, trace_of
from bpe.plans.projection import projection
from bpe_core.arrays import Ints
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc.options import Options


def circuit_of(
    problem: Problem, protected: frozenset[int] | None, preprocess: bool, budget: Budget
) -> SavedCircuit:
    """It takes one core and no clock, so that the circuit repeats."""
    residual, budget = projection(problem, budget, protected), budget._repeatable()
    plan = compiling_plan(residual.problem.shown_variables(), Options() if preprocess else None)
    dnnf, residual = trace_of(carry_out(plan, residual, budget))
    shown = plan.request.question.wanted(residual)
    return SavedCircuit(problem, protected, dnnf, residual.originals, shown, _units(residual), True)


def _units(residual: Residual) -> Ints:
    """The fixed literals, and one for each eliminated output, which must count once, not twice."""
    fixed, shown = residual.fixed_shown(), residual.problem.shown_variables()
    staying = np.concatenate((residual.originals, np.abs(fixed), *residual.free))
    units = np.concatenate((fixed, -shown[~np.isin(shown, staying)]))
    return units[np.argsort(np.abs(units))]
