"""Engine `components`: search with component splitting, a cache and clause learning."""

import heapq
import math
from collections import deque
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter import _native
from counter.decomposition import Decomposition
from counter.tally import IntegerWeights, Tally
from counter.threads import run_all

Cube = list[int]

# Of the spare memory, what the caches may fill.
_CACHE_SHARE = 0.6
# More cubes even out the load; fewer repeat less work.
_CUBES_PER_CORE = 32
# The narrower a decomposition is against the formula, the more it overrides the other scores
# (Korhonen and Jarvisalo, CP 2021).
_BASE_WEIGHT = 100.0
_MAX_WEIGHT = 1e7


class SearchLimits(NamedTuple):
    cache_bytes: int | None = None
    learnt_clauses: int = 3000


def priorities(tree: Decomposition | None, total: int) -> NDArray[np.float64]:
    """What each of `total` variables gains as a branching candidate from its place in the tree."""
    if tree is None:
        return np.zeros(total)
    depths = np.array(tree.depths[:total], dtype=np.float64)
    weight = min(_BASE_WEIGHT * math.exp(min(total / tree.width, 30)) / total, _MAX_WEIGHT)
    scores: NDArray[np.float64] = weight * (1 - depths / depths.max())
    return scores


class _Worker:
    """One search, with a cache of its own, that counts one cube after another."""

    def __init__(
        self,
        residual: Residual,
        weights: list[int],
        tree: Decomposition | None,
        limits: SearchLimits,
        budget: Budget,
    ) -> None:
        # The kernel keeps its poll, so that must not lead back to it, and must follow the caller.
        budgets = self._budgets = [budget]
        self.search = _native.ComponentSearch(
            residual.native(),
            residual.roles,
            weights,
            priorities(tree, residual.num_variables),
            limits.cache_bytes or 0,
            limits.learnt_clauses,
            lambda share: budgets[0].poll(share),
        )
        self.busy = False
        self.count = 0
        self.satisfiable = False

    def work(self, cubes: deque[Cube], ticks: float, budget: Budget) -> None:
        self._budgets[0] = budget
        last = self.search.ticks + ticks
        while self.search.ticks < last:
            budget.check()
            if not self.busy:
                try:
                    self.search.start(np.array(cubes.popleft(), dtype=np.int32))
                except IndexError:
                    return
            answer = self.search.run(
                None if math.isinf(last) else max(1, int(last) - self.search.ticks)
            )
            self.busy = answer is None
            if answer is not None:
                self.count += answer[0]
                self.satisfiable |= answer[1]

    def cut(self, pieces: int) -> list[Cube]:
        """Cubes that share no model and miss none: the top of the search tree, largest first."""
        leaves: list[Cube] = []
        forks: list[tuple[int, Cube, int]] = []
        new: list[Cube] = [[]]
        while True:
            for cube in new:
                if fork := self.search.fork(np.array(cube, dtype=np.int32)):
                    heapq.heappush(forks, (-fork[1], cube, fork[0]))
                else:
                    leaves.append(cube)
            # Leaves hold next to no work, so they count only against a cut without end.
            if not forks or len(forks) >= pieces or len(leaves) >= 4 * pieces:
                return [cube for _, cube, _ in sorted(forks)] + leaves
            self._budgets[0].check()
            _, cube, variable = heapq.heappop(forks)
            new = [[*cube, variable], [*cube, -variable]]


def cut_into_cubes(
    residual: Residual, tree: Decomposition | None, pieces: int, budget: Budget
) -> list[Cube]:
    """About so many cubes over the residual's variables, whose counts add up to its count."""
    return _Worker(residual, [], tree, SearchLimits(), budget).cut(pieces)


class ComponentCounter:
    """A count that can be paused, guided by a decomposition if there is one, on `jobs` cores."""

    def __init__(
        self,
        residual: Residual,
        tree: Decomposition | None,
        jobs: int,
        budget: Budget,
        limits: SearchLimits | None = None,
    ) -> None:
        limits = limits or SearchLimits()
        cache_bytes = limits.cache_bytes or int(_CACHE_SHARE * budget.spare_bytes() / jobs)
        limits = limits._replace(cache_bytes=cache_bytes)
        self._weights = IntegerWeights(residual)
        self._workers = [
            _Worker(residual, self._weights.weights, tree, limits, budget) for _ in range(jobs)
        ]
        self._cubes = deque(self._workers[0].cut(_CUBES_PER_CORE * jobs) if jobs > 1 else [[]])
        self._num_cubes = len(self._cubes)

    def run(self, ticks: float, budget: Budget) -> Tally | None:
        """Search on for so many ticks in all. `None` if that was not enough."""
        workers = self._workers
        tasks = [
            partial(
                worker.work,
                self._cubes,
                math.inf if math.isinf(ticks) else 1 + ticks // len(workers),
            )
            for worker in workers
        ]
        run_all(tasks, budget, progress=lambda: 1 - len(self._cubes) / self._num_cubes)
        searches = [worker.search for worker in workers]
        budget.progress.note(
            f"components: {sum(search.decisions for search in searches):,} decisions, "
            f"{sum(search.conflicts for search in searches):,} conflicts, "
            f"{sum(search.cache_hits for search in searches):,} cache hits, "
            f"{sum(search.evictions for search in searches):,} evictions"
        )
        if self._cubes or any(worker.busy for worker in workers):
            return None
        count = sum(worker.count for worker in workers)
        return self._weights.tally(count, any(worker.satisfiable for worker in workers))
