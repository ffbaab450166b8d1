"""The component search on one core, for the methods that keep a record of it."""

import math
from abc import abstractmethod

from bpe_core.clauses import Clauses
from bpe_core.wording import search_work
from counter.components import _native
from counter.components.search import Components, SmallLimits, lone_search
from counter.engine import Result

# Of the spare memory, what the cache may fill.
_CACHE_SHARE = 0.3
_TICKS_PER_LOOK = 10_000_000


class LoneSearch(Components):
    """A narrower tree starts it anew."""

    takes_complex = False
    small = SmallLimits()
    _running: tuple[_native.SharedCount, _native.ComponentSearch] | None = None
    _has_given_up = False

    def remaining(self) -> float | None:
        return math.inf if self._has_given_up else None

    def least_step(self) -> float:
        return 0 if self._running else super().least_step()

    def release(self) -> None:
        self._running = None

    def step(self, ticks: float) -> Result | None:
        budget = self.budget
        if tree := self._better_tree():
            self._tree, self._running = tree, None
        shared, search = self._running = self._running or self._start()
        last_tick = budget.spent + ticks
        while (answer := shared.answer) is None:
            if budget.spent >= last_tick:
                return None
            budget.check()
            before = search.ticks
            search.run(math.ceil(min(last_tick - budget.spent, _TICKS_PER_LOOK)))
            budget.spend(search.ticks - before)
            budget.progress.work(search_work(search.decisions, search.conflicts))
            if not self._keep_up(search):
                self._running, self._has_given_up = None, True
                return None
        return self._result(search, answer)

    def _start(self) -> tuple[_native.SharedCount, _native.ComponentSearch]:
        residual, budget = self.residual, self.budget
        budget.spend(self.least_step())
        cache_bytes = int(_CACHE_SHARE * budget.spare_bytes())
        clauses = Clauses.of([[]]) if residual.satisfiable is False else residual.clauses
        formula, roles = clauses.native(residual.num_variables), residual.roles
        shared, search = lone_search(
            formula, roles, self._tree, cache_bytes, budget, self.small, self._whole_weights()
        )
        self._begin(search)
        return shared, search

    def _whole_weights(self) -> list[int]:
        return []

    @abstractmethod
    def _begin(self, search: _native.ComponentSearch) -> None: ...

    @abstractmethod
    def _keep_up(self, search: _native.ComponentSearch) -> bool:
        """After each stretch of work. False gives up."""

    @abstractmethod
    def _result(self, search: _native.ComponentSearch, answer: tuple[int, bool, int]) -> Result: ...
