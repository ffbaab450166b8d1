"""Engine `components`: search with component splitting, a cache and clause learning."""

from typing import NamedTuple

import numpy as np

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter import _native
from counter.decomposition import guide
from counter.tally import IntegerWeights, Tally

# Of the spare memory, what the cache may fill.
_CACHE_SHARE = 0.5
# Seconds for the decomposition and ticks for the search. Easy formulas end in an early round.
_ROUNDS = ((0, 5_000_000), (0.05, 100_000_000), (0.5, None))


class SearchLimits(NamedTuple):
    cache_bytes: int | None = None
    learnt_clauses: int = 3000


def count_components(
    residual: Residual, budget: Budget, limits: SearchLimits | None = None
) -> Tally:
    limits = limits or SearchLimits()
    weights = IntegerWeights(residual)
    if not residual.num_variables:
        return weights.tally(int(bool(residual.satisfiable)), bool(residual.satisfiable))
    cache_bytes = limits.cache_bytes or int(_CACHE_SHARE * budget.spare_bytes())
    for seconds, ticks in _ROUNDS:
        priorities = np.zeros(residual.num_variables)
        if seconds:
            priorities, width = guide(residual.clauses, residual.num_variables, seconds, budget)
            budget.progress.note(f"tree decomposition of width {width}")
        search = _native.ComponentSearch(
            residual.native(),
            residual.roles,
            weights.weights,
            priorities,
            cache_bytes,
            limits.learnt_clauses,
            budget.poll,
        )
        answer = search.run(ticks)
        budget.progress.note(
            f"components: {search.decisions:,} decisions, {search.conflicts:,} conflicts, "
            f"{search.cache_hits:,} cache hits"
        )
        if answer is not None:
            return weights.tally(*answer)
        budget.check()
    raise AssertionError("the last round ends only with an answer or at a limit")
