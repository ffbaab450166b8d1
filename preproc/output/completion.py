"""Lifting in bulk: from assignments to the support to those of all shown variables."""

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct, is_among, renumbered
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import _native
from preproc.output.pivots import Pivots


class Completion:
    """Takes rows over `given`, which with the fixed variables must define the `wanted` ones."""

    def __init__(self, residual: Residual, given: Ints, wanted: Ints, budget: Budget) -> None:
        fixed, self._native = residual.fixed_shown(), None
        known, self._fixed_values = np.concatenate((given, np.abs(fixed))), fixed > 0
        self._width = len(wanted)
        order = np.argsort(known, kind="stable")
        if is_among(wanted, known[order]).all():
            self._places = order[np.searchsorted(known[order], wanted)]
            return
        clauses = Clauses.from_columns(fixed) + residual.problem.clauses
        variables = distinct(np.concatenate((np.abs(clauses.literals), given, wanted)))
        literals, inputs, outputs = (
            renumbered(x, variables) for x in (clauses.literals, given, wanted)
        )
        self._pivots = Pivots(Clauses(literals, clauses.offsets), len(variables), inputs, budget)
        formula = self._pivots.clauses.native(self._pivots.total)
        self._native = _native.Completion(formula, self._pivots.known, outputs, budget.raising_poll)

    def complete(self, rows: Mask) -> Mask:
        if self._native is None:
            fixed = np.broadcast_to(self._fixed_values, (len(rows), len(self._fixed_values)))
            return np.hstack((rows, fixed)).take(self._places, axis=1)
        known = np.ascontiguousarray(self._pivots.extend(rows))
        values = self._native.complete(known.view(np.uint8).ravel(), len(rows))
        return values.view(np.bool_).reshape(len(rows), self._width)
