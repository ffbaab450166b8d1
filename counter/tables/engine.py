"""Engine `tables`: dynamic programming over a narrow tree decomposition.

Its cost is known before it starts, and per state it is far below that of a search. So it wins where
the width is small and the clauses prune little.
"""

import math
from itertools import count

from bpe_core.budget import Budget
from counter.decomposition import Decomposition, decompose, ticks_to_decompose
from counter.engine import Engine
from counter.options import SearchOptions
from counter.parts import Part
from counter.tables.plans import MAX_WIDTH, TICKS_PER_VERTEX, Plan, cheapest, plan_tables
from counter.tables.walks import Walks
from counter.tally import Tally

# Decompositions of one width differ severalfold in cost. So further ones may take this share of the
# cost of the best plan so far, in tries of so many seconds.
_TRIES_SHARE, _MOST_TRIES, _TRY_SECONDS = 0.1, 200, 0.04


class Tables(Engine):
    """It plans for each tree of the part. When its turn comes, it tries more trees, and walks."""

    needs = f"a width of at most {MAX_WIDTH}, and the memory for it"

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        super().__init__(part, options, budget)
        self._plan: Plan | None = None
        self._walks: Walks | None = None
        self._trees_seen = self._tries = 0
        self._seeds = count(1)
        self._has_hidden = bool(part.residual.hidden.any())

    def remaining(self) -> float | None:
        if self._walks:
            return self._walks.ticks_left
        if self._new_tree():
            return None
        return self._plan.ticks if self._plan else math.inf

    def least_step(self) -> float:
        tree = self._new_tree()
        return self._ticks_to_plan(tree.seconds) if tree else math.inf

    def cores(self) -> float:
        if self._walks:
            return self._walks.cores
        return 1 if self._new_tree() else max(1, self._tries_due())

    def bytes_needed(self) -> int:
        return self._plan.peak_bytes if self._plan and not self._walks else 0

    def step(self, ticks: float) -> Tally | None:
        if self._walks:
            return self._walks.go_on(ticks)
        if tree := self._new_tree():
            self._consider(tree)
            self._trees_seen = self.part.trees.index(tree) + 1
        elif self._tries_due() > 0:
            seed = self._tries = next(self._seeds)
            self._consider(decompose(self.part.graph, _TRY_SECONDS, self.budget, seed), seed)
        elif plan := self._plan:
            self.budget.progress.note(f"tables: width {plan.width}")
            self._walks = Walks(self.residual, plan, self.budget)
        return None

    def _new_tree(self) -> Decomposition | None:
        unseen = [] if self._walks else self.part.trees[self._trees_seen :]
        return next((tree for tree in unseen if tree.width <= MAX_WIDTH), None)

    def _consider(self, tree: Decomposition, seed: int = 0) -> None:
        plan = plan_tables(self.residual, self.part.graph, tree, self.budget, seed)
        self._plan = cheapest([self._plan, plan], self.budget) or self._plan

    def _ticks_to_plan(self, seconds: float) -> float:
        size = self.residual.size
        again = ticks_to_decompose(size.literals, seconds) if self._has_hidden else 0
        return TICKS_PER_VERTEX * size.variables + again

    def _tries_due(self) -> int:
        each = ticks_to_decompose(self.residual.size.literals, _TRY_SECONDS)
        each += self._ticks_to_plan(_TRY_SECONDS)
        worth = int(_TRIES_SHARE * self._plan.ticks / each) if self._plan else 0
        return min(worth, _MOST_TRIES) - self._tries
