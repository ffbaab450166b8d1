"""The component search for a question: it records a circuit, also where it works on bit sets."""

import math

from counter.components import _native
from counter.components.search import Components, SmallLimits, lone_search
from counter.question import Trace

# Of the spare memory, what the cache may fill, and the circuit. A pass over that takes as much
# again, and a growing array is held twice for a moment.
_CACHE_SHARE, _CIRCUIT_SHARE = 0.3, 0.4
_TICKS_PER_LOOK = 10_000_000


class Tracing(Components):
    _running: tuple[_native.SharedCount, _native.ComponentSearch] | None = None
    _has_given_up = False

    def remaining(self) -> float | None:
        return math.inf if self._has_given_up else None

    def least_step(self) -> float:
        return 0 if self._running else super().least_step()

    def release(self) -> None:
        self._running = None

    def step(self, ticks: float) -> Trace | None:
        residual, budget = self.residual, self.budget
        if tree := self._better_tree():
            self._tree, self._running = tree, None
        if self._running is None:
            budget.spend(self.least_step())
            cache_bytes = int(_CACHE_SHARE * budget.spare_bytes())
            self._running = lone_search(
                residual.native(), residual.roles, self._tree, cache_bytes, budget, SmallLimits()
            )
            self._running[1].start_recording()
        shared, search = self._running
        last_tick = budget.spent + ticks
        while shared.answer is None and budget.spent < last_tick:
            budget.check()
            if search.recorded_bytes > _CIRCUIT_SHARE * budget.spare_bytes():
                self._running, self._has_given_up = None, True
                return None
            before = search.ticks
            search.run(math.ceil(min(last_tick - budget.spent, _TICKS_PER_LOOK)))
            budget.spend(search.ticks - before)
            budget.progress.work(f"{search.decisions:,} decisions, {search.conflicts:,} conflicts")
        return None if shared.answer is None else Trace(search.take_dnnf(), residual)
