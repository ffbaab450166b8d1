"""Engine `diagrams`: variables are eliminated one by one, from decision diagrams.

A diagram holds each distinct part of a table once. So it can stay small where a table is far too
wide, but nobody can tell in advance, and under `auto` it goes on only while its pace is good.
"""

import math

import numpy as np

from bpe_core.arrays import Bytes
from bpe_core.budget import Budget
from bpe_core.parallel.threads import Poll
from bpe_core.residual import Role
from counter.diagrams import _native
from counter.engine import Engine, Preprocessor
from counter.tally import IntegerWeights, Tally

# The pace is taken over so many ticks.
_SLICE_TICKS = 10_000_000
# It may take this many times the ticks of its turns, while its pace promises an end within those.
_HORIZON = 10
# One step may take this many times its even share of what is left of that.
_STEP_SHARES = 8
_NO_LIMIT = 2**62
# Of the spare memory, what the diagrams may take. A search may be running beside them.
_MEMORY_SHARE_BESIDE, _MEMORY_SHARE_ALONE = 0.15, 0.7
# What a formula takes before the first step.
_BYTES_PER_LITERAL = 200
# What a formula that stays narrow may take beside its turns, and the most literals that are tried.
_TICKS_PER_LITERAL, _MOST_LITERALS = 2000, 1_000_000


class Diagrams(Engine):
    reason = "its diagrams stayed small"
    needs = "diagrams of at most 2,000 variables, and the memory for them"
    _kernel: _native.DiagramElimination | None = None
    # The ticks to the end, at the pace of the last slice.
    _promise = 0.0
    _last_tick = 0.0
    # Weights have made the count 0, and the kernel now finds out whether there is a model.
    _is_zero = False

    def suits(self, budget: Budget) -> bool:
        fitting = _MEMORY_SHARE_BESIDE * budget.spare_bytes() / _BYTES_PER_LITERAL
        return self.residual.size.literals <= min(_MOST_LITERALS, fitting)

    def prepare(self, preprocessor: Preprocessor | None, budget: Budget) -> None:
        if preprocessor is not None:
            preprocessor.reduce(self.residual, budget)

    def run(self, ticks: float, budget: Budget) -> Tally | None:
        if self._kernel is None:
            self._poll, self._weights = Poll(budget), IntegerWeights(self.residual)
            self._kernel = self._load(self.residual.roles, self._weights.weights)
            self._last_tick = _TICKS_PER_LITERAL * self.residual.size.literals
        self._poll.budget = budget
        self._last_tick += _HORIZON * ticks
        self._turn(self._kernel, budget)
        budget.progress.note(
            f"diagrams: {self._kernel.ticks:,} ticks, {self._kernel.steps_left:,} steps left"
        )
        if self._kernel.steps_left:
            return None
        count = 0 if self.residual.satisfiable is False else self._kernel.count
        if count == 0 and self._weights.weights and not self._is_zero:
            self._is_zero = True
            self._kernel = self._load(np.full_like(self.residual.roles, Role.HIDDEN), [])
            return self.run(ticks, budget)
        return self._weights.tally(0 if self._is_zero else count, count != 0)

    def rest(self) -> None:
        self._kernel, self._promise, self._is_zero = None, 0.0, False

    def _load(self, roles: Bytes, weights: list[int]) -> _native.DiagramElimination:
        order = _native.order_by_ties(self.residual.native())
        clauses = self.residual.clauses.substitute((np.argsort(order) + 1).astype(np.int32))
        weights = weights and [weights[2 * v + side] for v in order.tolist() for side in (0, 1)]
        return _native.DiagramElimination(
            clauses.native(len(order)), roles[order], weights, self._poll
        )

    def _turn(self, kernel: _native.DiagramElimination, budget: Budget) -> None:
        share = _MEMORY_SHARE_ALONE if self._last_tick == math.inf else _MEMORY_SHARE_BESIDE
        most_bytes = int(share * budget.spare_bytes())
        while kernel.steps_left and kernel.ticks + self._promise <= self._last_tick:
            steps, start = kernel.steps_left, kernel.ticks
            step_ticks = max(_SLICE_TICKS, _STEP_SHARES * (self._last_tick - start) / steps)
            goes_on = kernel.run(_SLICE_TICKS, int(min(step_ticks, _NO_LIMIT)), most_bytes)
            budget.check()
            budget.progress.work(f"{kernel.steps_left:,} steps left")
            taken = max(1, steps - kernel.steps_left) if goes_on else 1
            self._promise = (kernel.ticks - start) * kernel.steps_left / taken
            if not goes_on:
                return
