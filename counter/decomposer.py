"""The search for tree decompositions, as a method that takes turns with the engines."""

import math
from collections.abc import Sequence

from bpe_core.budget import Budget
from bpe_core.scheduling.method import Method
from bpe_core.wording import amount
from counter.decomposition import MOST_EDGES, decompose, ticks_to_decompose
from counter.parts import Part

# A width above both this number and this share of the variables will guide no engine, however long
# goatd works on it.
_HOPELESS_WIDTH, _HOPELESS_SHARE = 40, 0.5
# With more variables than this for each second, goatd does not even match the greedy order.
_VARIABLES_PER_SECOND = 50_000


class Decomposer(Method[None]):
    """Adds a tree to the part for each try. A try has so many seconds, or with 0 is greedy."""

    def __init__(self, part: Part, budget: Budget, tries: Sequence[float]) -> None:
        self._part, self._budget = part, budget
        total = part.residual.num_variables
        self._tries = [s for s in tries if not s or total <= _VARIABLES_PER_SECOND * s]
        self._literals = part.residual.size.literals

    def remaining(self) -> float | None:
        tree, total = self._part.narrowest_tree, self._part.residual.num_variables
        is_hopeless = tree and tree.width > max(_HOPELESS_WIDTH, _HOPELESS_SHARE * total)
        return math.inf if is_hopeless or not self._tries else None

    def least_step(self) -> float:
        return ticks_to_decompose(self._literals, (*self._tries, 0)[0])

    def step(self, ticks: float) -> None:
        graph = self._part.graph
        if len(graph.edges) > MOST_EDGES:
            self._tries = []
            return
        tree = decompose(graph, self._tries[0], self._budget)
        self._budget.progress.note(
            f"tree decomposition of {amount(self._part.residual.num_variables, 'variable')}: "
            f"width {tree.width}"
        )
        self._part.trees.append(tree)
        self._tries = self._tries[1:]
