"""From a problem to its circuit."""

import numpy as np

from bpe.api.circuits.saved import Circuit
from bpe.plans.attempt import carry_out
from bpe.plans.compiling import compiling_plan, shown_roles
from bpe.strategy.projection import projection
from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.problem import Problem
from bpe_core.residual import Residual, Role


def circuit_of(
    problem: Problem, protected: frozenset[int] | None, preprocess: bool, budget: Budget
) -> Circuit:
    """It takes one core, so that the circuit repeats."""
    budget = budget.on_one_core()
    outcome = carry_out(compiling_plan(preprocess), projection(problem, budget, protected), budget)
    assert outcome is not None  # The compiler never gives up.
    answer = outcome.answers[0]
    residual = answer.part.residual
    shown = shown_roles(residual) == Role.SUPPORT
    units = _units(residual)
    return Circuit(problem, protected, answer.result, residual.originals, shown, units, True)


def _units(residual: Residual) -> Ints:
    """The fixed literals, and one for each eliminated output, which must count once, not twice."""
    fixed, shown = residual.fixed_shown(), residual.problem.shown_variables()
    staying = np.concatenate((residual.originals, np.abs(fixed), *residual.free))
    units = np.concatenate((fixed, -shown[~np.isin(shown, staying)]))
    return units[np.argsort(np.abs(units))]
