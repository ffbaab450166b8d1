"""Adds defined variables where that saves many binary clauses."""

from bpe_core.clauses import Clauses
from bpe_core.limits import MAX_VARIABLES
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import _native, effort

# A new variable must save this many times the literals that the formula has for each variable.
_LEAST_GAIN = 2
# And all together must bring the literals down to this fraction.
_MOST_LEFT = 0.75


def add_variables(residual: Residual, budget: Budget) -> None:
    """Best run last, as elimination would take the new variables out again."""
    size = residual.size
    if size.variables and residual.last_number + size.clauses <= MAX_VARIABLES:
        least_gain = _LEAST_GAIN * size.literals // size.variables
        ticks = effort.ADDITION.of(residual, budget)
        clauses, gates = _native.add_variables(residual.native(), least_gain, ticks, budget.poll)
        if len(clauses[0]) <= _MOST_LEFT * size.literals:
            residual.extend(Clauses(*gates), Clauses(*clauses))
