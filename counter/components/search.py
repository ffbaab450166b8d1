"""Engine `components`: search with component splitting, a cache and clause learning."""

import math
import os
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core import machine
from bpe_core.arrays import Bytes, NativeFormula
from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter.components import _native
from counter.decomposition import Decomposition
from counter.engine import Engine
from counter.graph import Graph
from counter.tally import IntegerWeights, Tally
from counter.threads import Poll, run_all

# Of the spare memory, what the cache may fill, and what the searches past the first may.
_CACHE_SHARE, _WORKERS_SHARE = 0.6, 0.2
_BYTES_PER_SEARCH, _BYTES_PER_LITERAL = 5_000_000, 100
# The narrower a decomposition is against the formula, the more it overrides the other scores
# (Korhonen and Jarvisalo, CP 2021).
_BASE_WEIGHT = 100.0
_MAX_WEIGHT = 1e7


class SearchLimits(NamedTuple):
    cache_bytes: int | None = None
    learnt_clauses: int = 3000
    # Between two looks at the cores and at the ticks of the other searches. A look restarts a SAT
    # search, and a run shorter than this gets one core.
    slice_ticks: int = 10_000_000
    # Tasks to give away that no idle search has asked for. Tests make hand-overs frequent with it.
    spare_tasks: int = 0


def priorities(tree: Decomposition | None, total: int) -> NDArray[np.float64]:
    """What each of `total` variables gains as a branching candidate from its place in the tree."""
    if tree is None:
        return np.zeros(total)
    depths = np.array(tree.depths[:total], dtype=np.float64)
    weight = min(_BASE_WEIGHT * math.exp(min(total / tree.width, 30)) / total, _MAX_WEIGHT)
    scores: NDArray[np.float64] = weight * (1 - depths / depths.max())
    return scores


def _entropy(formula: NativeFormula) -> NDArray[np.uint64]:
    """128 bits for each variable and long clause, from the system: no input can aim at them."""
    _, offsets, num_variables = formula
    total = num_variables + int((np.diff(offsets) > 2).sum())
    return np.frombuffer(os.urandom(16 * total), dtype=np.uint64)


def lone_search(
    formula: NativeFormula,
    roles: Bytes,
    tree: Decomposition | None,
    cache_bytes: int,
    budget: Budget,
) -> tuple[_native.SharedCount, _native.ComponentSearch]:
    """An unweighted count with one search."""
    shared = _native.SharedCount(len(roles), _entropy(formula), cache_bytes, 1, 0)
    scores, learnt = priorities(tree, len(roles)), SearchLimits().learnt_clauses
    return shared, _native.ComponentSearch(shared, formula, roles, [], scores, learnt, budget.poll)


@dataclass
class _Worker:
    search: _native.ComponentSearch
    poll: Poll
    # Other threads read this one, and not the kernel's own, which changes while it runs.
    ticks: int = 0


class ComponentCounter:
    """A count that can be paused, guided by a decomposition if there is one.

    Its searches share one cache and pass work to each other, so a core can join at any time.
    """

    def __init__(
        self,
        residual: Residual,
        tree: Decomposition | None,
        budget: Budget,
        limits: SearchLimits | None = None,
    ) -> None:
        self._residual = residual
        self._limits = limits = limits or SearchLimits()
        self._weights = IntegerWeights(residual)
        self._priorities = priorities(tree, residual.num_variables)
        spare, size = budget.spare_bytes(), residual.size
        search_bytes = _BYTES_PER_SEARCH + _BYTES_PER_LITERAL * size.literals
        self._most_workers = 1 + int(_WORKERS_SHARE * spare / search_bytes)
        self._shared = _native.SharedCount(
            size.variables,
            _entropy(residual.native()),
            limits.cache_bytes or int(_CACHE_SHARE * spare),
            machine.available_cores(),
            limits.spare_tasks,
        )
        self._workers: list[_Worker] = []
        self._resting: deque[_Worker] = deque()
        self._last_tick = 0.0

    def run(self, ticks: float, budget: Budget) -> Tally | None:
        """Search on for so many ticks in all. `None` if that was not enough."""
        self._last_tick = self._spent() + ticks
        useful = int(min(self._most_workers, 1 + ticks / self._limits.slice_ticks))
        while self._ticks_left() > 0:
            jobs = budget.jobs
            work = partial(self._work, budget, jobs)
            run_all([work] * min(jobs, useful), budget, progress=lambda: self._shared.progress)
        searches = [worker.search for worker in self._workers]
        budget.progress.note(
            f"components: {sum(search.decisions for search in searches):,} decisions, "
            f"{sum(search.conflicts for search in searches):,} conflicts, "
            f"{sum(search.cache_hits for search in searches):,} cache hits, "
            f"{self._shared.evictions:,} evictions"
        )
        answer = self._shared.answer
        return None if answer is None else self._weights.tally(*answer)

    def _spent(self) -> int:
        return sum(worker.ticks for worker in self._workers)

    def _ticks_left(self) -> float:
        return self._last_tick - self._spent() if self._shared.answer is None else 0

    def _work(self, outer: Budget, jobs: int, budget: Budget) -> None:
        """Runs the searches in turn, as a paused one may hold a task, until the cores change."""
        while outer.jobs == jobs and (left := self._ticks_left()) > 0:
            budget.check()
            worker = self._next_worker(budget)
            worker.poll.budget = budget
            worker.search.run(math.ceil(min(left, self._limits.slice_ticks)))
            worker.ticks = worker.search.ticks
            self._resting.append(worker)

    def _next_worker(self, budget: Budget) -> _Worker:
        with suppress(IndexError):
            return self._resting.popleft()
        poll = Poll(budget)
        search = _native.ComponentSearch(
            self._shared,
            self._residual.native(),
            self._residual.roles,
            self._weights.weights,
            self._priorities,
            self._limits.learnt_clauses,
            poll,
        )
        self._workers.append(worker := _Worker(search, poll))
        return worker


class Components(Engine):
    limits = SearchLimits()
    _tree: Decomposition | None = None
    _counter: ComponentCounter | None = None

    def guide(self, graph: Graph, tree: Decomposition, seconds: float, budget: Budget) -> None:
        if self._tree is None or tree.width < self._tree.width:
            self._tree, self._counter = tree, None

    def run(self, ticks: float, budget: Budget) -> Tally | None:
        if self._counter is None:
            self._counter = ComponentCounter(self.residual, self._tree, budget, self.limits)
        return self._counter.run(ticks, budget)

    def rest(self) -> None:
        self._counter = None
