"""The search for a cheap plan. Trees of one width differ a hundredfold in cost."""

import threading
from functools import partial

from bpe_core.budget import Budget
from counter.decomposition import decompose, ticks_to_decompose
from counter.tables import _native
from counter.tables.network import Network
from counter.tables.orders import hidden_first
from counter.tables.plans import Plan, plan_for

# The tries may take this share of the cost of the best plan. Each takes this part of all before.
_TRIES_SHARE, _GROWTH = 0.2, 0.3
_FIRST_TRY, _TICKS_PER_NODE = 1_000_000, 1000
# Of a try's ticks, what goes into annealing the whole tree. The rest is for its slices.
_ANNEALING_SHARE = 0.7
# In turn, for the best tree. Above them, the many small tables drift apart and never come back.
_TEMPERATURES = (0.1, 0.3)
# Every other try starts from a new decomposition, if that takes at most half of it.
_DECOMPOSING_SECONDS = 0.04


class Planner:
    """Several threads may try at once."""

    def __init__(self, network: Network, wants_exact: bool, budget: Budget) -> None:
        self.network, self._wants_exact, self._budget = network, wants_exact, budget
        self.plan: Plan | None = None
        # The best, before slicing.
        self._tree: _native.Tree | None = None
        self._lock = threading.Lock()
        self._tries, self._ticks_tried = 0, 0.0

    @property
    def next_try(self) -> float:
        """Its ticks, or 0 if none is worth them."""
        least = _FIRST_TRY + _TICKS_PER_NODE * len(self.network.hidden)
        ticks = max(least, _GROWTH * self._ticks_tried)
        worth = _TRIES_SHARE * self.plan.ticks if self.plan else 0
        return ticks if self._ticks_tried + ticks <= worth else 0

    def add_order(self, order: list[int]) -> None:
        if self._is_best(tree := self._planted(order)):
            self._plan_for(tree, 0)

    def try_again(self) -> None:
        with self._lock:
            ticks, self._tries = self.next_try, self._tries + 1
            self._ticks_tried += ticks
            number, tree = self._tries, self._tree
        if not ticks or not tree:
            return
        network, budget = self.network, self._budget
        decomposing = ticks_to_decompose(len(network.scopes.literals), _DECOMPOSING_SECONDS)
        if number % 2 and 2 * decomposing <= ticks:
            anew = partial(decompose, seconds=_DECOMPOSING_SECONDS, budget=budget, seed=number)
            if order := hidden_first(network.graph, network.hidden, anew, budget):
                tree, ticks = self._planted(order), ticks - decomposing
        temperature = _TEMPERATURES[number // 2 % len(_TEMPERATURES)]
        allowed = int(_ANNEALING_SHARE * ticks)
        tree, spent = tree.annealed(temperature, allowed, number, budget.raising_poll)
        budget.spend(spent)
        self._is_best(tree)
        self._plan_for(self._tree or tree, ticks - allowed)

    def _planted(self, order: list[int]) -> _native.Tree:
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
        plan = plan_for(self.network, tree, self._wants_exact, ticks, self._budget)
        with self._lock:
            if plan and (not self.plan or plan.ticks < self.plan.ticks):
                self.plan = plan
                self._budget.progress.note(f"tables: {plan}")
