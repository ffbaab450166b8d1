"""Records the component search as a decision-DNNF."""

import numpy as np

from bpe_core.arrays import Bytes, Mask
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.errors import MemoryLimitError
from bpe_core.residual import Residual, Role
from bpe_core.wording import amount, search_work
from counter.components.search import better_guide, lone_search
from counter.decomposition import MOST_EDGES, Decomposition, decompose_repeatably
from counter.dnnf import _native
from counter.graph import primal_graph

# The circuit is never evicted, so its size is looked at after each step of so many ticks.
_FIRST_STEP, _STEP = 1_000_000, 10_000_000
# By step: the work for a tree decomposition before it. A narrower one starts the search anew.
_DECOMPOSITIONS = {1: 10_000, 10: 200_000, 300: 2_000_000}
# A graph is decomposed even if one try takes so many times that work.
_MOST_OVERRUN = 20
# Of the spare memory, what the cache may fill. The circuit needs the rest.
_CACHE_SHARE = 0.3


class Compilation:
    """A circuit for the clauses, projected on the support of `roles`.

    No choice depends on the clock, so the same input gives the same circuit.
    """

    def __init__(self, clauses: Clauses, roles: Bytes, budget: Budget) -> None:
        self._clauses, self._roles, self._budget = clauses, roles, budget
        self._tree: Decomposition | None = None
        self._steps = 0
        self._start()

    @classmethod
    def of(cls, residual: Residual, roles: Bytes, budget: Budget) -> "Compilation":
        clauses = Clauses.of([[]]) if residual.satisfiable is False else residual.clauses
        return cls(clauses, roles, budget)

    def step(self) -> _native.Dnnf | None:
        """Go on for a moment. The circuit, if that was enough."""
        budget = self._budget
        budget.check()
        if self._steps in _DECOMPOSITIONS:
            self._decompose(_DECOMPOSITIONS[self._steps])
        search = self._search
        # A growing array is held twice for a moment.
        if search.recorded_bytes > budget.spare_bytes():
            raise MemoryLimitError("no answer: the circuit has outgrown the memory limit")
        before = search.ticks
        search.run(_STEP if self._steps else _FIRST_STEP)
        budget.spend(search.ticks - before)
        self._steps += 1
        work = search_work(search.decisions, search.conflicts)
        budget.progress.work(work)
        if self._shared.answer is None:
            return None
        budget.progress.note(f"compilation: {work}, {amount(search.cache_hits, 'cache hit')}")
        return search.take_dnnf()

    def _start(self) -> None:
        self._shared, self._search = lone_search(
            self._clauses.native(len(self._roles)),
            self._roles,
            self._tree,
            int(_CACHE_SHARE * self._budget.spare_bytes()),
            self._budget,
        )
        self._search.start_recording()

    def _decompose(self, work: int) -> None:
        graph = primal_graph(self._clauses, len(self._roles))
        if len(graph.edges) <= min(MOST_EDGES, _MOST_OVERRUN * work):
            found = decompose_repeatably(graph, work, self._budget)
            self._budget.progress.note(f"tree decomposition: width {found.width}")
            if better := better_guide(found, self._tree, self._roles == Role.HIDDEN):
                del self._shared, self._search  # The next ones need their memory.
                self._tree = better
                self._start()


def roles_showing(shown: Mask) -> Bytes:
    return np.where(shown, Role.SUPPORT, Role.HIDDEN).astype(np.uint8)


def compile_residual(residual: Residual, shown: Mask, budget: Budget) -> _native.Dnnf:
    compilation = Compilation.of(residual, roles_showing(shown), budget)
    while (dnnf := compilation.step()) is None:
        pass
    return dnnf
