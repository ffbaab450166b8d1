"""The way back in bulk: from assignments to the support to those of all shown variables."""

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct, renumbered
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from preproc import _native


class Completion:
    """Takes rows over `given`, which are a residual's support and its problem's free variables."""

    def __init__(self, residual: Residual, given: Ints, wanted: Ints, budget: Budget) -> None:
        clauses = Clauses.from_columns(residual.fixed_shown()) + residual.problem.clauses
        variables = distinct(np.concatenate((np.abs(clauses.literals), given, wanted)))
        literals, inputs, outputs = (
            renumbered(x, variables) for x in (clauses.literals, given, wanted)
        )
        formula = Clauses(literals, clauses.offsets).native(len(variables))
        self._native = _native.Completion(formula, inputs, outputs, budget.raising_poll)
        self._width = len(wanted)

    def complete(self, rows: Mask) -> Mask:
        values = self._native.complete(np.ascontiguousarray(rows).view(np.uint8).ravel(), len(rows))
        return values.view(np.bool_).reshape(len(rows), self._width)
