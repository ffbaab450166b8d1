"""Engine `d2c`: compile without projection, forget the hidden variables, and encode that as CNF.

Aziz, Chu, Muise and Stuckey, SAT 2015, section 4.3. Forgetting keeps a circuit decomposable but not
deterministic, so it cannot be counted as it stands. Its CNF can, and needs no projection.
"""

import numpy as np

from bpe_core.arrays import variables_of
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.complex_numbers import as_real
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from counter.components.search import Components
from counter.dnnf.compiler import compile_residual
from counter.engine import Preprocessor


class D2c(Components):
    takes_complex = False

    def prepare(self, preprocessor: Preprocessor | None) -> None:
        budget = self.budget
        if preprocessor is not None:
            preprocessor.reduce(self.residual, budget)
            budget.progress.summary(f"left to compile: {self.residual.size}")
        self.residual = without_hidden(self.residual, budget)


def without_hidden(residual: Residual, budget: Budget) -> Residual:
    """A residual with the same count, whose variables are the support and gates over it."""
    total = residual.num_variables
    budget.progress.stage("compiling")
    dnnf = compile_residual(residual, np.ones(total, dtype=np.bool_), budget)
    budget.progress.stage("encoding the circuit")
    clauses = Clauses(*dnnf.encode(residual.support, budget.raising_poll))
    del dnnf
    weights = {
        sign * variable: residual.weight(sign * original)
        for variable, original in enumerate(residual.originals.tolist(), 1)
        if original in residual.weights
        for sign in (1, -1)
    }
    problem = Problem(
        clauses,
        show=variables_of(residual.support).tolist(),
        weights=weights,
        multiplier=as_real(residual.outside_factor()),
    )
    budget.progress.note(f"d2c: the circuit as CNF has {problem.size}")
    encoded = Residual(problem, budget)
    encoded.define(variables_of(encoded.originals > total))
    return encoded
