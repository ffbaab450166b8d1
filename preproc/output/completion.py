"""The way back in bulk: from assignments to the support to those of all shown variables."""

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from preproc import _native


class Completion:
    """Takes rows over `given`, which are a residual's support and its problem's free variables."""

    def __init__(self, residual: Residual, given: Ints, wanted: Ints, budget: Budget) -> None:
        problem = residual.problem
        fixed = np.concatenate([given[:0], *residual.fixed])
        if problem.show is not None:  # A pass may fix a hidden variable that the problem does not.
            fixed = fixed[np.isin(np.abs(fixed), problem.show)]
        clauses = Clauses.from_columns(fixed) + problem.clauses
        variables = distinct(np.concatenate((np.abs(clauses.literals), given, wanted)))

        def dense(literals: Ints) -> Ints:
            positions = np.searchsorted(variables, np.abs(literals)) + 1
            return np.where(literals > 0, positions, -positions).astype(np.int32)

        formula = Clauses(dense(clauses.literals), clauses.offsets).native(len(variables))
        self._native = _native.Completion(formula, dense(given), dense(wanted), budget.raising_poll)
        self._width = len(wanted)

    def complete(self, rows: Mask) -> Mask:
        values = self._native.complete(np.ascontiguousarray(rows).view(np.uint8).ravel(), len(rows))
        return values.view(np.bool_).reshape(len(rows), self._width)
