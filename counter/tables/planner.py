"""The search for a cheap plan. Trees of one width differ a hundredfold in cost."""

import threading
from functools import partial

from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.scheduler import FIRST_SLICE
from counter.decomposition import decompose, ticks_to_decompose
from counter.tables import _native
from counter.tables.contraction import TEMPERATURES, Contraction, contraction_for
from counter.tables.network import Network
from counter.tables.orders import TICKS_PER_NODE, hidden_first

# The tries may take this fraction of the cost of the best plan.
_TRIES_FRACTION = 0.2
# Of a try's ticks, what goes into annealing the whole tree. The rest is for its slices.
_ANNEALING_FRACTION = 0.7
# Every other try starts from a new decomposition, if that takes at most half of it.
_DECOMPOSING_SECONDS = 0.04


class Planner:
    """Several threads may try at once."""

    def __init__(self, network: Network, wants_exact: bool, budget: Budget) -> None:
        self.network, self._wants_exact, self._budget = network, wants_exact, budget
        self.plan: Contraction | None = None
        # The best, before slicing.
        self._tree: _native.Tree | None = None
        self._lock = threading.Lock()
        self._tries, self._ticks_tried = 0, 0.0

    @property
    def least_try(self) -> float:
        """Its ticks, or 0 if none is worth them."""
        ticks = FIRST_SLICE + TICKS_PER_NODE * len(self.network.hidden)
        return ticks if ticks <= self._ticks_left else 0

    @property
    def _ticks_left(self) -> float:
        return _TRIES_FRACTION * self.plan.ticks - self._ticks_tried if self.plan else 0

    def add_order(self, order: list[int]) -> None:
        if self._is_best(tree := self._tree_for(order)):
            self._plan_for(tree, 0)

    def insist_on_exact(self) -> None:
        """The exact count takes far longer, and so is worth more tries."""
        with self._lock:
            assert self.plan is not None
            self._wants_exact, self.plan = True, self.plan.exactly()

    def try_again(self, ticks: float) -> None:
        with self._lock:
            ticks, self._tries = min(ticks, self._ticks_left), self._tries + 1
            self._ticks_tried += max(0, ticks)
            number, tree = self._tries, self._tree
        if ticks <= 0 or not tree:
            return
        network, budget = self.network, self._budget
        decomposing = ticks_to_decompose(len(network.scopes.literals), _DECOMPOSING_SECONDS)
        if number % 2 and 2 * decomposing <= ticks:
            anew = partial(decompose, seconds=_DECOMPOSING_SECONDS, budget=budget, seed=number)
            if order := hidden_first(network.graph, network.hidden, anew, budget):
                tree, ticks = self._tree_for(order), ticks - decomposing
        temperature = TEMPERATURES[number // 2 % len(TEMPERATURES)]
        allowed = int(_ANNEALING_FRACTION * ticks)
        tree, spent = tree.annealed(temperature, allowed, number, budget.raising_poll)
        budget.spend(spent)
        self._is_best(tree)
        self._plan_for(self._tree or tree, ticks - allowed)

    def _tree_for(self, order: list[int]) -> _native.Tree:
        tree, ticks = self.network.model.tree(order, self._budget.raising_poll)
        self._budget.spend(ticks)
        return tree

    def _is_best(self, tree: _native.Tree) -> bool:
        """If so, it is kept."""
        with self._lock:
            if self._tree is None or tree.cost < self._tree.cost:
                self._tree = tree
            return self._tree is tree

    def _plan_for(self, tree: _native.Tree, ticks: float) -> None:
        plan = contraction_for(self.network, tree, self._wants_exact, ticks, self._budget)
        with self._lock:
            if plan and (not self.plan or plan.ticks < self.plan.ticks):
                self.plan = plan
                self._budget.progress.note(f"tables: {plan}")
