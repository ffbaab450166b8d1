"""Proved bounds on the count of a residual's clauses. No weight may be negative or complex.

The upper one is that of weighted mini-buckets. The lower one is the exact count with so many
variables fixed to a heavy model that the rest is narrow.
"""

import math
from contextlib import suppress

import numpy as np

from bpe_core.arrays import Mask
from bpe_core.errors import LimitError, shortage_as_limit
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver
from counter.engine import UNLIMITED
from counter.estimates._native import MiniBuckets
from counter.estimates.bounds import LEAST_GAIN, MOST_PASSES, literal_logs, mini_buckets
from counter.parts import Part

_WIDTHS = (4, 7, 10, 13, 16, 19)
# A lower bound takes one pass over fewer tables, so they may be this much wider.
_WIDER = 5
_CONFLICTS = 1000


class Interval:
    """Natural logarithms, up to the rounding of doubles. It starts with what takes no search."""

    def __init__(self, residual: Residual) -> None:
        self._residual, self._logs = residual, literal_logs(residual)
        pairs = self._logs.reshape(-1, 2)[residual.support]
        self.upper = float(np.logaddexp(pairs[:, 0], pairs[:, 1]).sum())
        self.has_model = residual.satisfiable is True
        self.lower = float(pairs.min(axis=1).sum()) if self.has_model else -math.inf
        self._model: Mask | None = None
        self._take(residual.guess)

    def narrow(self, budget: Budget) -> None:
        """Until the budget ends, or more width is of no use."""
        with suppress(LimitError), shortage_as_limit():
            if self._model is None:
                self._find_model(budget)
            for width in _WIDTHS:
                for counted in reversed(Part(self._residual).countable_sets):
                    if self.upper - self.lower < LEAST_GAIN / 1000:
                        return
                    self._at_width(counted, width, budget)

    def _find_model(self, budget: Budget) -> None:
        residual = self._residual
        with suppress(LimitError), SatSolver(residual.clauses, budget.share(1 / 2)) as solver:
            solver.prefer_values(residual.guess)
            if solver.solve():
                self._take(solver.model(residual.num_variables))

    def _take(self, values: Mask) -> bool:
        """If it is a model."""
        clauses = self._residual.clauses
        is_true = values[np.abs(clauses.literals) - 1] == (clauses.literals > 0)
        if self._residual.satisfiable is False or not clauses.with_any(is_true).all():
            return False
        pairs, support = self._logs.reshape(-1, 2), self._residual.support
        weight = float(np.where(values, pairs[:, 0], pairs[:, 1])[support].sum())
        self._model, self.has_model, self.lower = values, True, max(self.lower, weight)
        return True

    def _at_width(self, counted: Mask, width: int, budget: Budget) -> None:
        if kernel := mini_buckets(self._residual, counted, self._logs, width, None, budget):
            last = math.inf
            for number in range(MOST_PASSES):
                self.upper = min(self.upper, log := _one_pass(kernel))
                is_last = not kernel.has_parted(True) or not last - LEAST_GAIN > log
                if is_last or number in (1, MOST_PASSES - 1):
                    self._raise_lower(kernel, counted, width + _WIDER, budget)
                if is_last:
                    return
                last = log

    def _raise_lower(self, guide: MiniBuckets, counted: Mask, width: int, budget: Budget) -> None:
        guess = self._residual.guess if self._model is None else self._model
        if (values := guide.heavy_model(guess, _CONFLICTS)) is not None:
            self._take(values.view(np.bool_))
        if self._model is not None and (
            kernel := mini_buckets(self._residual, counted, self._logs, width, self._model, budget)
        ):
            self.lower = max(self.lower, _one_pass(kernel))


def _one_pass(kernel: MiniBuckets) -> float:
    log = kernel.run(UNLIMITED)
    assert log is not None
    return log
