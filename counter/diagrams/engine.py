"""Engine `diagrams`: variables are eliminated one by one, from decision diagrams.

A diagram holds each distinct part of a table once. So it can stay small where a table is far too
wide, but nobody can tell in advance, and its pace is only a hint.
"""

import math

import numpy as np

from bpe_core.arrays import Bytes
from bpe_core.residual import Role
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES
from bpe_core.wording import amount
from counter.diagrams import _native
from counter.engine import COST_OF_BACKWARD_PASS, UNLIMITED, Engine, Result
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import Models, PartCircuit, PartMarginals
from counter.tally import IntegerWeights

# A step is of no use if it does less than this fraction of the work.
_LEAST_PART = 0.02
# The cheap eliminations come first, so the rest is taken to go this many times as slowly.
_SLOWING = 3


class Diagrams(Engine):
    needs = f"diagrams of at most {_native.MOST_LEVELS:,} variables, and the memory for them"

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        super().__init__(part, options, budget)
        self.release()

    def release(self) -> None:
        self._kernel: _native.DiagramElimination | None = None
        self._back: _native.BackwardPass | None = None
        # The ticks to the end, at the latest pace.
        self._forecast: float | None = None
        # An operation on diagrams cannot pause. If it is given up, it next gets twice the ticks.
        self._patience = TICKS_BETWEEN_PAUSES
        # Weights have made the count 0, and the kernel now finds out whether there is a model.
        self._is_zero = False

    def remaining(self) -> float | None:
        return self._forecast

    def least_step(self) -> float:
        if self._kernel is None:
            return self.ticks_to_load
        return max(_LEAST_PART * (self._forecast or 0), self._patience)

    def step(self, ticks: float) -> Result | None:
        most_bytes = self.budget.usable_bytes(self._kernel.bytes if self._kernel else 0)
        if self._kernel is None:
            longest = self.residual.clauses.sizes.max(initial=0)
            if longest > _native.MOST_LEVELS or not self.fits_memory:
                self._forecast = math.inf
                return None
            self._weights = IntegerWeights(self.residual)
            self._kernel = self._load(self.residual.roles, self._weights.weights)
        if self._back:
            return self._go_back(self._kernel, self._back, ticks, most_bytes)
        if not self._eliminate(self._kernel, ticks, most_bytes):
            return None
        if self.question.is_for_marginals:
            self._wanted = self.question.wanted(self.residual)[self._order]
            self._back = _native.BackwardPass(self._kernel, self._wanted)
            self._expected_end = (1 + COST_OF_BACKWARD_PASS) * self._kernel.ticks
            return None
        if not self.question.is_count:
            variables = (self.residual.originals * self.residual.support)[self._order]
            if self.question.is_for_circuit:
                return PartCircuit(self._kernel.take_dnnf(), variables)
            return Models(self._kernel.descent(), variables)
        count = 0 if self.residual.satisfiable is False else self._kernel.count
        if count == 0 and self._weights.weights and not self._is_zero:
            self._is_zero = True
            self._kernel = self._load(np.full_like(self.residual.roles, Role.HIDDEN), [])
            return None
        return self._weights.tally(0 if self._is_zero else count, count != 0)

    def _go_back(
        self,
        kernel: _native.DiagramElimination,
        back: _native.BackwardPass,
        ticks: float,
        most_bytes: int,
    ) -> PartMarginals | None:
        start = kernel.ticks
        halt = back.run(math.ceil(min(max(ticks, start / 4), UNLIMITED)), most_bytes)
        self.budget.spend(kernel.ticks - start)
        self.budget.progress.work(f"{amount(back.steps_left, 'step')} left")
        if halt is _native.Halt.NONE:
            return PartMarginals.of(
                self.residual.originals[self._order][self._wanted], back.marginals()
            )
        self._forecast = left if (left := self._expected_end - kernel.ticks) > 0 else None
        if halt is _native.Halt.MEMORY:
            self._kernel, self._back, self._forecast = None, None, math.inf
        return None

    def _load(self, roles: Bytes, weights: list[int]) -> _native.DiagramElimination:
        self.budget.spend(self.ticks_to_load)
        order = self._order = _native.order_by_ties(self.residual.native())
        clauses = self.residual.clauses.substitute((np.argsort(order) + 1).astype(np.int32))
        weights = weights and [weights[2 * v + side] for v in order.tolist() for side in (0, 1)]
        return _native.DiagramElimination(
            clauses.native(len(order)),
            roles[order],
            weights,
            self.question.purpose,
            self.budget.raising_poll,
        )

    def _eliminate(self, kernel: _native.DiagramElimination, ticks: float, most_bytes: int) -> bool:
        """Whether it has reached the end."""
        last_tick = kernel.ticks + ticks
        allowed = UNLIMITED if ticks == math.inf else self._patience
        while kernel.steps_left and kernel.ticks < last_tick:
            steps, start = kernel.steps_left, kernel.ticks
            halt = kernel.run(math.ceil(min(ticks, TICKS_BETWEEN_PAUSES)), allowed, most_bytes)
            goes_on = halt is _native.Halt.NONE
            spent = kernel.ticks - start
            self.budget.spend(spent)
            self.budget.progress.work(f"{amount(kernel.steps_left, 'step')} left")
            if halt is _native.Halt.MEMORY:
                self._kernel, self._forecast = None, math.inf
                return False
            pace = spent / max(1, (steps - kernel.steps_left) * goes_on)
            self._forecast = _SLOWING * pace * kernel.steps_left
            if self.question.is_for_marginals:
                self._forecast += COST_OF_BACKWARD_PASS * (kernel.ticks + self._forecast)
            if not goes_on:
                self._patience *= 2
                return False
        return not kernel.steps_left
