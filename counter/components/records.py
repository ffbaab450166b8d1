"""The component search on one core, where it leaves a circuit or the log of a certificate."""

import math
from abc import abstractmethod
from typing import IO

import numpy as np

from bpe_core.arrays import Bytes, is_among
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.wording import search_work
from bpe_core.writing.output import scratch_file, write_chunks
from counter.components import _native
from counter.components.search import Components, SearchLimits, SmallLimits, lone_search
from counter.decomposition import Decomposition
from counter.engine import Result
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import Trace
from counter.tally import IntegerWeights, Logged


class _LoneSearch(Components):
    """A narrower tree starts it anew. Half of its memory is for the cache."""

    # The search on bit sets makes steps that are no decisions.
    small = SmallLimits(variables=0)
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
        if not self._running:
            budget.spend(self.least_step())
        shared, search = self._running = self._running or self._start()
        last_tick = budget.spent + ticks
        while (answer := shared.answer) is None:
            if budget.spent >= last_tick:
                return None
            budget.check()
            before = search.ticks
            search.run(math.ceil(min(last_tick - budget.spent, SearchLimits().slice_ticks)))
            budget.spend(search.ticks - before)
            budget.progress.work(search_work(search.decisions, search.conflicts))
            if not self._keep_up(search):
                self._running, self._has_given_up = None, True
                return None
        return self._result(search, answer)

    def _load(
        self, roles: Bytes, weights: list[int]
    ) -> tuple[_native.SharedCount, _native.ComponentSearch]:
        residual, budget = self.residual, self.budget
        clauses = Clauses.of([[]]) if residual.satisfiable is False else residual.clauses
        formula, cache_bytes = clauses.native(len(roles)), budget.usable_bytes() // 2
        return lone_search(formula, roles, self._tree, cache_bytes, budget, self.small, weights)

    @abstractmethod
    def _start(self) -> tuple[_native.SharedCount, _native.ComponentSearch]: ...

    @abstractmethod
    def _keep_up(self, search: _native.ComponentSearch) -> bool:
        """After each stretch of work. False gives up."""

    @abstractmethod
    def _result(self, search: _native.ComponentSearch, answer: tuple[int, bool, int]) -> Result: ...


class Recording(_LoneSearch):
    """Its circuit is over the support."""

    small = SmallLimits()

    def _start(self) -> tuple[_native.SharedCount, _native.ComponentSearch]:
        shared, search = self._load(self.residual.roles, [])
        search.start_recording()
        return shared, search

    def _keep_up(self, search: _native.ComponentSearch) -> bool:
        # A growing array is held twice for a moment.
        return search.recorded_bytes <= self.budget.usable_bytes()

    def _result(self, search: _native.ComponentSearch, answer: tuple[int, bool, int]) -> Trace:
        return Trace(search.take_dnnf(), self.residual)


class Deciding(Recording):
    """Its circuit is a decision-DNNF over the shown variables, also defined ones."""

    small = _LoneSearch.small

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        super().__init__(part, options, budget)
        residual = part.residual
        is_shown = is_among(residual.originals, residual.problem.shown_variables())
        self.residual = residual.projected(residual.support | (is_shown & ~residual.hidden))


class Logging(_LoneSearch):
    """Its log goes to a file without a name, as it may have to start anew."""

    _log: IO[bytes] | None = None

    def close(self) -> None:
        if self._log:
            self._log.close()

    def _start(self) -> tuple[_native.SharedCount, _native.ComponentSearch]:
        self.close()
        self._weights, self._log = IntegerWeights(self.residual), scratch_file(self.options.folder)
        shared, search = self._load(self.residual.roles, self._weights.weights)
        search.start_logging()
        return shared, search

    def _keep_up(self, search: _native.ComponentSearch) -> bool:
        assert self._log is not None
        write_chunks(self._log, [search.take_log()])
        return True

    def _result(self, search: _native.ComponentSearch, answer: tuple[int, bool, int]) -> Logged:
        assert self._log is not None
        log, self._log = self._log, None
        return Logged(self._weights.tally(*answer), log)


class LoggingFromInputs(Logging):
    """On a circuit, it decides the inputs in the order in which the gates first read them.

    The gates behind it then all have values, so that the cache meets each state of a counter once.
    """

    def step(self, ticks: float) -> Result | None:
        if self._tree:
            return super().step(ticks)
        self.budget.spend(self.ticks_to_load)
        gates = self.part.gates(self.budget)
        self._has_given_up = not (gates.look_like_circuit and gates.outputs.any())
        if not self._has_given_up:
            (literals, *_), _ = gates.in_order(self.budget)
            variables, places = np.unique(np.abs(literals) - 1, return_index=True)
            first_read = np.full(self.residual.num_variables, len(literals))
            first_read[variables] = np.where(gates.outputs[variables], len(literals), places)
            self._tree = Decomposition(
                1, (np.unique(first_read, return_inverse=True)[1] + 1).tolist
            )
        return None

    def _better_tree(self) -> None:
        return None
