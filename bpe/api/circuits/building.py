"""From a problem to its circuit."""

import numpy as np

from bpe.api.circuits.saved import SavedCircuit
from bpe.plans.compiling import compile_residual
from bpe.plans.projection import projection
from bpe_core.arrays import Ints
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc.options import Options


def circuit_of(
    problem: Problem,
    protected: frozenset[int] | None,
    preprocess: bool,
    budget: Budget,
    needs_decisions: bool = False,
) -> SavedCircuit:
    """It takes one core and no clock, so that the circuit repeats."""
    residual = projection(problem, budget, protected, with_cells=True)
    options = Options() if preprocess else None
    dnnf, variables, outside = compile_residual(
        residual, options, needs_decisions, budget._repeatable()
    )
    units = _units(outside, variables)
    return SavedCircuit(problem, protected, dnnf, variables, variables > 0, units, True)


def _units(outside: Residual, in_circuit: Ints) -> Ints:
    """The fixed literals, and one for each eliminated output, which must count once, not twice."""
    fixed, shown = outside.fixed_shown(), outside.problem.shown_variables()
    staying = np.concatenate((in_circuit, np.abs(fixed), *outside.free))
    units = np.concatenate((fixed, -shown[~np.isin(shown, staying)]))
    return units[np.argsort(np.abs(units))]
