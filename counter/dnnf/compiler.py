"""Records the component search as a decision-DNNF."""

import math
from collections.abc import Callable

import numpy as np

from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.errors import MemoryLimitError
from bpe_core.residual import Residual, Role
from counter.components._native import ComponentSearch, SharedCount
from counter.components.search import lone_search
from counter.decomposition import MOST_EDGES, Decomposition, decompose
from counter.dnnf import _native
from counter.graph import primal_graph

# Seconds for a tree decomposition, then ticks for the search. A narrower one starts it anew.
_ROUNDS = ((0, 1e6), (0.1, 2e8), (1, 6e9), (4, math.inf))
# Of the spare memory, what the cache may fill. The circuit needs the rest.
_CACHE_SHARE = 0.3
# The circuit is never evicted, so its size is looked at this often.
_TICKS_PER_LOOK = 50_000_000


def compile_residual(residual: Residual, shown: Mask, budget: Budget) -> _native.Dnnf:
    """A circuit for the residual's clauses, projected on `shown`, in the residual's numbering."""
    graph = primal_graph(residual.clauses, residual.num_variables)
    tree: Decomposition | None = None
    shared, search = _start(residual, shown, tree, budget)
    for seconds, ticks in _ROUNDS:
        if seconds and len(graph.edges) <= MOST_EDGES:
            found = decompose(graph, seconds, budget)
            budget.progress.note(f"tree decomposition: width {found.width}")
            if tree is None or found.width < tree.width:
                del shared, search  # The next ones need their memory.
                tree = found
                shared, search = _start(residual, shown, tree, budget)
        if _run(shared, search, ticks, budget):
            break
    budget.progress.note(
        f"compilation: {search.decisions:,} decisions, {search.conflicts:,} conflicts, "
        f"{search.cache_hits:,} cache hits"
    )
    return search.take_dnnf()


def raising_poll(budget: Budget) -> Callable[[float], bool]:
    """For the passes over a circuit, which have no partial result to hand back at a limit."""

    def poll(share: float) -> bool:
        budget.check()
        return False

    return poll


def _start(
    residual: Residual, shown: Mask, tree: Decomposition | None, budget: Budget
) -> tuple[SharedCount, ComponentSearch]:
    clauses = Clauses.of([[]]) if residual.satisfiable is False else residual.clauses
    shared, search = lone_search(
        clauses.native(residual.num_variables),
        np.where(shown, Role.SUPPORT, Role.HIDDEN).astype(np.uint8),
        tree,
        int(_CACHE_SHARE * budget.spare_bytes()),
        budget,
    )
    search.start_recording()
    return shared, search


def _run(shared: SharedCount, search: ComponentSearch, ticks: float, budget: Budget) -> bool:
    """Whether the search ended within so many ticks more."""
    last = search.ticks + ticks
    while search.ticks < last:
        budget.check()
        # A growing array is held twice for a moment.
        if search.recorded_bytes > budget.spare_bytes():
            raise MemoryLimitError("no answer: the circuit has outgrown the memory limit")
        search.run(int(min(_TICKS_PER_LOOK, last - search.ticks)))
        if shared.answer is not None:
            return True
    return False
