"""Engine `components`: search with component splitting, a cache and clause learning."""

import math
import os
import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Bytes, Floats, Mask, NativeFormula
from bpe_core.numbers.complex_numbers import log10
from bpe_core.residual import Residual
from bpe_core.runtime import machine, vectors
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.scheduler import FIRST_SLICE
from bpe_core.wording import amount, search_work
from counter.components import _native
from counter.decomposition import Decomposition
from counter.engine import BYTES_PER_LITERAL, TICKS_PER_LITERAL, Engine, Result
from counter.tally import IntegerWeights, Tally

# Of its memory, what the cache may fill. The rest is for the searches and their own small caches.
_CACHE_FRACTION = 0.8
# In pairs of doubles: the error for each variable, and the range. See native/small/odds.hpp.
_ERROR_BITS, _RANGE_BITS = -92, 900
# The narrower a decomposition is against the formula, the more it overrides the other scores
# (Korhonen and Jarvisalo, CP 2021).
_BASE_WEIGHT = 100.0
_MAX_WEIGHT = 1e7
# A decomposition that is wider than this fraction of the variables only misleads the search.
_MOST_USEFUL_WIDTH = 0.4
# Where more than this fraction of the variables is hidden, a cut through the middle splits nothing,
# as the search may not decide them. It sweeps from one end, and they fall away as pure behind it.
_HIDDEN_FOR_SWEEP = 0.5


class SmallLimits(NamedTuple):
    """Of the search on bit sets."""

    variables: int = 64
    # Tables settle a part if they have at most so many entries in all. More outgrow the fastest
    # caches, and fewer leave more to the search.
    table_entries: int = 24_000
    lane_variables: int = 9
    # For one component. The work can be neither paused nor shared meanwhile.
    most_ticks: int = 20_000_000
    # Its hits are on recent entries, so more gains nothing.
    cache_bytes: int = 2**26
    # Whether weighted counts are in pairs of doubles. See `may_round`.
    rounds: bool = False

    def native(self, most_bytes: int) -> tuple[int, int, int, int, int, int, bool]:
        return *self[:4], min(self.cache_bytes, most_bytes), vectors.widest_allowed(), self.rounds


class SearchLimits(NamedTuple):
    cache_bytes: int | None = None
    learnt_clauses: int = 3000
    # Between two changes among the searches that share a core. A change restarts a SAT search.
    slice_ticks: int = 10_000_000
    # Tasks to give away that no idle search has asked for. Tests make hand-overs frequent with it.
    spare_tasks: int = 0
    small: SmallLimits = SmallLimits()


def may_round(residual: Residual, error_bits: float) -> bool:
    """Whether pairs of doubles keep the count within a relative 2^`error_bits`.

    Nothing may cancel, and no small component's count may leave their range.
    """
    if error_bits < _ERROR_BITS + math.log2(1 + residual.num_variables):
        return False
    weights = residual.weights
    if not weights or weights.is_complex or min(w.real.numerator for w in weights.values) <= 0:
        return False
    logs = np.array([log10(weight) for weight in weights.values]) * math.log2(10)
    odds = logs[weights.codes(residual.originals)] - logs[weights.codes(-residual.originals)]
    return bool((np.sort(np.abs(odds))[-SmallLimits().variables :] + 1).sum() <= _RANGE_BITS)


def _is_useful(tree: Decomposition, total: int) -> bool:
    return tree.width <= _MOST_USEFUL_WIDTH * total


def better_guide(
    tree: Decomposition, present: Decomposition | None, hidden: Mask
) -> Decomposition | None:
    """The tree as a search is to follow it, if that is worth starting anew."""
    if not _is_useful(tree, len(hidden)) or (present and tree.width >= present.width):
        return None
    if tree.depths_from_end and hidden.mean() > _HIDDEN_FOR_SWEEP:
        return replace(tree, depths=tree.depths_from_end)
    # Each step outwards walks all that is left, which is quadratic on a chain. Halving needs few
    # steps, but its pieces have more borders, each with 2^width states.
    if tree.depths_by_halving and max(tree.depths()) >> 2 * tree.width > math.log2(len(hidden)):
        return replace(tree, depths=tree.depths_by_halving)
    return tree


def priorities(tree: Decomposition | None, total: int) -> Floats:
    """What each of `total` variables gains as a branching candidate from its place in the tree."""
    if tree is None or not _is_useful(tree, total):
        return np.zeros(total)
    depths = np.array(tree.depths()[:total], dtype=np.float64)
    weight = min(_BASE_WEIGHT * math.exp(min(total / tree.width, 30)) / total, _MAX_WEIGHT)
    scores: Floats = weight * (1 - depths / depths.max())
    return scores


def _entropy(formula: NativeFormula, budget: Budget) -> NDArray[np.uint64]:
    """128 bits for each variable and long clause. No input can aim at them.

    They decide what a cache forgets. So for a run that must repeat, they are a hash of the formula.
    """
    literals, offsets, num_variables = formula
    size = 16 * (num_variables + int((np.diff(offsets) > 2).sum()))
    if not budget._is_repeatable:
        return np.frombuffer(os.urandom(size), dtype=np.uint64)
    from hashlib import shake_128

    return np.frombuffer(shake_128(literals.tobytes() + offsets.tobytes()).digest(size), np.uint64)


def lone_search(
    formula: NativeFormula,
    roles: Bytes,
    tree: Decomposition | None,
    cache_bytes: int,
    budget: Budget,
    small: SmallLimits | None = None,
    weights: list[int] | None = None,
) -> tuple[_native.SharedCount, _native.ComponentSearch]:
    """A count with one search, by default without bit sets and without weights."""
    shared = _native.SharedCount(len(roles), _entropy(formula, budget), cache_bytes, 1, 0)
    scores, learnt = priorities(tree, len(roles)), SearchLimits().learnt_clauses
    limits = (small or SmallLimits(variables=0)).native(cache_bytes // 4)
    return shared, _native.ComponentSearch(
        shared, formula, roles, weights or [], [], scores, learnt, limits, budget.poll
    )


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
        self._residual, self._budget = residual, budget
        limits = limits or SearchLimits()
        is_exact = residual.uneven.any() and not limits.small.rounds
        if tree is not None and is_exact and residual.hidden.any():
            # The small search has no tables for exact weights, and here it loses the reuse that a
            # narrow decomposition gives the large one.
            limits = limits._replace(small=limits.small._replace(variables=0))
        self._limits = limits
        self._weights = IntegerWeights(residual)
        self._priorities = priorities(tree, residual.num_variables)
        usable, size = budget.usable_bytes(), residual.size
        rest = int((1 - _CACHE_FRACTION) * usable)
        self._small_bytes = rest // budget.jobs
        self.most_searches = 1 + rest // (1 + BYTES_PER_LITERAL * size.literals)
        self._shared = _native.SharedCount(
            size.variables,
            _entropy(residual.native(), budget),
            limits.cache_bytes or usable - rest,
            machine.available_cores(),
            limits.spare_tasks,
        )
        self._lock = threading.Lock()
        self._paused: list[_native.ComponentSearch] = []
        self._decisions = self._conflicts = self._cache_hits = 0

    def run(self, ticks: float) -> Tally | None:
        """Search on for so many ticks. Several threads may do so at once."""
        budget = self._budget
        while ticks > 0 and self._shared.answer is None:
            budget.check()
            spent = self._go_on(self._next_search(), min(ticks, self._limits.slice_ticks))
            budget.spend(spent)
            ticks -= spent
            budget.progress.work(self._work())
        if (answer := self._shared.answer) is None:
            return None
        budget.progress.note(
            f"components: {self._work()}, {amount(self._cache_hits, 'cache hit')}, "
            f"{amount(self._shared.evictions, 'eviction')}"
        )
        return self._weights.tally(*answer)

    def _work(self) -> str:
        return search_work(self._decisions, self._conflicts)

    def _go_on(self, search: _native.ComponentSearch, ticks: float) -> int:
        before = search.ticks, search.decisions, search.conflicts, search.cache_hits
        search.run(math.ceil(ticks))
        spent = search.ticks - before[0]
        with self._lock:
            self._decisions += search.decisions - before[1]
            self._conflicts += search.conflicts - before[2]
            self._cache_hits += search.cache_hits - before[3]
            self._paused.append(search)
        return spent or FIRST_SLICE  # It has waited for a task that did not come.

    def _next_search(self) -> _native.ComponentSearch:
        """One that holds a task comes first, as the others would only wait for it."""
        with self._lock:
            if self._paused:
                search = max(self._paused, key=lambda paused: paused.has_task)
                self._paused.remove(search)
                return search
        self._budget.spend(TICKS_PER_LITERAL * self._residual.size.literals)
        return _native.ComponentSearch(
            self._shared,
            self._residual.native(),
            self._residual.roles,
            self._weights.weights,
            self._weights.imaginary,
            self._priorities,
            self._limits.learnt_clauses,
            self._limits.small.native(self._small_bytes),
            self._budget.poll,
        )


class Components(Engine):
    _tree: Decomposition | None = None
    _counter: ComponentCounter | None = None

    def least_step(self) -> float:
        return 0 if self._counter else self.ticks_to_load

    def cores(self) -> float:
        return self._counter.most_searches if self._counter and not self._better_tree() else 1

    def step(self, ticks: float) -> Result | None:
        if tree := self._better_tree():
            self._tree, self._counter = tree, None
        if (counter := self._counter) is None:
            limits = SearchLimits(
                small=SmallLimits(rounds=may_round(self.residual, self.error_bits))
            )
            counter = self._counter = ComponentCounter(
                self.residual, self._tree, self.budget, limits
            )
        return counter.run(ticks)

    def release(self) -> None:
        self._counter = None

    def _better_tree(self) -> Decomposition | None:
        """A narrower decomposition starts the search anew."""
        tree = self.part.narrowest_tree
        return tree and better_guide(tree, self._tree, self.residual.hidden)
