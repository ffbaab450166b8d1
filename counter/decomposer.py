"""The search for tree decompositions, as methods that take turns with the engines."""

import math

from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount
from counter.decomposition import decompose, ticks_to_decompose
from counter.engine import Engine
from counter.graph import MOST_EDGES
from counter.options import SearchOptions
from counter.parts import Part

# With more variables than this for each second, goatd does not even match the greedy order.
_VARIABLES_PER_SECOND = 50_000


class Decomposer(Engine):
    """Adds a tree to the part for each try. A try has so many seconds, or with 0 is greedy."""

    tries: tuple[float, ...] = (0,)

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        super().__init__(part, options, budget)
        total = part.residual.num_variables
        self._left = [s for s in self.tries if not s or total <= _VARIABLES_PER_SECOND * s]

    def remaining(self) -> float | None:
        return math.inf if self.part.is_too_wide or not self._left else None

    def least_step(self) -> float:
        return ticks_to_decompose(self.residual.size.literals, (*self._left, 0)[0])

    def step(self, ticks: float) -> None:
        if len(self.part.graph.edges) > MOST_EDGES:
            self._left = []
            return
        tree = decompose(self.part.graph, self._left[0], self.budget)
        variables = amount(self.residual.num_variables, "variable")
        self.budget.progress.note(f"tree decomposition of {variables}: width {tree.width}")
        self.part.trees.append(tree)
        self._left = self._left[1:]


class TimedDecomposer(Decomposer):
    tries = (0.4, 4)
