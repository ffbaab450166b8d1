"""Engine `tables`: variables are summed out of dense tables, along a tree.

Its cost is known before it starts, and per state it is far below that of a search. So it wins where
the width is small and the clauses prune little.
"""

import math
import threading
from functools import partial

from bpe_core.runtime import vectors
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount
from counter.decomposition import Decomposition, decompose, ticks_to_decompose
from counter.engine import FEW_VARIABLES, Engine, Result
from counter.graph import MAX_CLIQUE
from counter.options import SearchOptions
from counter.parts import MAX_WIDTH, Part
from counter.question import Models, PartMarginals, Trace
from counter.tables.contraction import Contraction
from counter.tables.network import Network
from counter.tables.orders import TICKS_PER_NODE, hidden_first
from counter.tables.planner import Planner
from counter.tables.walks import Walks

# What it promises once it has a plan, or if hidden variables must go first, which seldom leaves the
# tree narrow. The other engines may yet be far quicker.
_DOUBTFUL = 1 / 8
# A recovered network is of use if it has at most this fraction of the variables as nodes. With the
# second fraction or less, the other engines are swamped, and it promises all it can.
_MOST_NODES, _FEW_NODES = 0.6, 0.1


class Tables(Engine):
    """It plans for each tree of the part, improves the best plan for a while, and walks."""

    knows_its_end = True
    needs = f"a width of at most {MAX_WIDTH}, and clauses of at most {MAX_CLIQUE} literals"

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        super().__init__(part, options, budget)
        self._planner: Planner | None = None
        self._walks: Walks | None = None
        self._starting = threading.Lock()
        self._trees_seen = 0
        self._is_hiding = bool(self.residual.hidden.any())

    def remaining(self) -> float | None:
        if walks := self._walks:
            return walks.ticks_left
        if self._has_news():
            return None
        return self._planner.plan.ticks if self._planner and self._planner.plan else math.inf

    def promise(self) -> float:
        return 1 if self._has_news() and not self._is_hiding else _DOUBTFUL

    def least_step(self) -> float:
        if self._has_news():
            return self.ticks_to_load + self._ticks_to_order()
        return self._next_try() or self.remaining() or 0

    def cores(self) -> float:
        if walks := self._walks:
            return walks.cores
        return math.inf if self._next_try() else 1

    def bytes_needed(self) -> int:
        plan = self._planner and self._planner.plan
        is_starting = not (self._walks or self._has_news() or self._next_try())
        return plan.peak_bytes if plan and is_starting else 0

    def step(self, ticks: float) -> Result | None:
        if walks := self._walks:
            return self._walk(walks, ticks)
        if self._planner and self._next_try():
            self._planner.try_again(ticks)
            return None
        with self._starting:
            if self._has_news():
                self._read_news()
            elif self._planner and self._planner.plan and not self._walks:
                network, plan = self._planner.network, self._planner.plan
                if not self.question.is_count:
                    return self._answer(network, plan)
                self._walks = Walks(network, plan, self.error_bits, self.budget)
        return None

    def _walk(self, walks: Walks, ticks: float) -> Result | None:
        result = walks.go_on(ticks)
        with self._starting:
            if walks.lacks_digits and walks is self._walks and self._planner:
                self.budget.progress.note(
                    "tables: floats give too few digits, so the count is exact"
                )
                self._planner.insist_on_exact()
                self._walks = None
        return result

    def _answer(self, network: Network, plan: Contraction) -> Result | None:
        residual, path, poll = self.residual, vectors.widest_allowed(), self.budget.raising_poll
        if self.question.is_for_circuit:
            dnnf, ticks = plan.program.to_dnnf(residual.support, self.budget.usable_bytes(), poll)
            self.budget.spend(ticks)
            self._planner = None
            return Trace(dnnf, residual) if dnnf else None
        self.budget.spend(plan.ticks)
        if not self.question.is_for_marginals:
            return Models(plan.program.descent(path, poll), residual.originals * residual.support)
        wanted = self.question.wanted(residual)
        factors = network.whole_factors if self.question.is_exact else None
        return PartMarginals.of(
            residual.originals[wanted], plan.program.marginals(wanted, path, factors, poll)
        )

    def _next_try(self) -> float:
        is_free = not self._walks and not self._has_news()
        return self._planner.least_try if self._planner and is_free else 0

    def _new_tree(self) -> Decomposition | None:
        unseen = self.part.trees[self._trees_seen :]
        return next((tree for tree in unseen if tree.width <= MAX_WIDTH), None)

    def _has_news(self) -> bool:
        return not self._walks and self._new_tree() is not None

    def _ticks_to_order(self) -> float:
        size, tree = self.residual.size, self._new_tree()
        again = ticks_to_decompose(size.literals, tree.seconds) if tree and self._is_hiding else 0
        return TICKS_PER_NODE * size.variables + again

    def _read_news(self) -> None:
        tree = self._new_tree()
        assert tree is not None
        if order := self._order_for(tree):
            self._planner = self._planner or self._load(None)
            assert self._planner is not None
            self._planner.add_order(order)
        self._trees_seen = self.part.trees.index(tree) + 1

    def _order_for(self, tree: Decomposition) -> list[int] | None:
        hidden = self.residual.hidden
        if self.residual.clauses.sizes.max(initial=0) > MAX_CLIQUE:
            return None
        again = partial(decompose, seconds=tree.seconds, budget=self.budget)
        return hidden_first(
            self.part.graph, hidden, again if hidden.any() else lambda _: tree, self.budget
        )

    def _load(self, most_nodes: float | None) -> Planner | None:
        network = Network.of(self.residual, most_nodes, self.budget, self.question)
        return Planner(network, self.options.digits is None, self.budget) if network else None


class NetworkTables(Tables):
    """The same on the input, if that encodes a network of far fewer nodes than it has variables."""

    _has_looked = False

    def promise(self) -> float:
        total = self.residual.num_variables
        if not self._planner:
            return 1 if total >= FEW_VARIABLES else _DOUBTFUL
        return min(1, max(_DOUBTFUL, _FEW_NODES * total / (1 + len(self._planner.network.hidden))))

    def _has_news(self) -> bool:
        return not self._has_looked and self.residual.num_variables > 0

    def _ticks_to_order(self) -> float:
        return 0

    def _read_news(self) -> None:
        # The weight of a cluster's cell is shared out among its terms, which must not cancel.
        may_cancel = not self.question.is_count and self.residual.weights.has_negative
        planner = None if may_cancel else self._load(_MOST_NODES)
        if planner and (network := planner.network).scopes.sizes.max(initial=0) <= MAX_CLIQUE:
            self.budget.progress.note(f"tables: a network of {amount(len(network.hidden), 'node')}")
            greedy = partial(decompose, seconds=0, budget=self.budget)
            order = hidden_first(network.graph, network.hidden, greedy, self.budget)
            if order is not None:
                planner.add_order(order)
                self._planner = planner
        self._has_looked = True
