"""Tree decompositions, by goatd, rooted at their centre."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bpe_core.budget import Budget
from counter.graph import Graph

# A graph with more edges takes longer to hand over than any round allows.
MOST_EDGES = 2_000_000
# goatd runs for twice the budget that it is given.
_BUDGET_MS_PER_SECOND = 500


class Decomposition(NamedTuple):
    width: int
    # For each vertex, from 1: how far its first bag is from the centre. Once the vertices of a bag
    # are assigned the formula falls apart there, so a search goes outwards and elimination inwards.
    depths: list[int]
    # The same from one end of the tree, computed when asked for.
    depths_from_end: Callable[[], list[int]] | None = None


def decompose(graph: Graph, seconds: float, budget: Budget, seed: int = 0) -> Decomposition:
    """The narrowest decomposition that about so many seconds find."""
    import goatd

    own = goatd.Graph(graph.num_vertices, list(map(tuple, graph.edges.tolist())))
    milliseconds = max(1, int(_BUDGET_MS_PER_SECOND * seconds))
    tree = budget.wait_for(lambda: goatd.decompose(own, budget_ms=milliseconds, seed=seed))
    depths = partial(_Tree(tree.bags, tree.edges, budget).depths, graph.num_vertices)
    return Decomposition(max(tree.treewidth, 1), depths(), partial(depths, from_end=True))


class _Tree:
    def __init__(self, bags: list[list[int]], edges: list[tuple[int, int]], budget: Budget) -> None:
        self._budget = budget
        self._bags = bags
        self._neighbours: list[list[int]] = [[] for _ in bags]
        for one, other in edges:
            self._neighbours[one].append(other)
            self._neighbours[other].append(one)

    def depths(self, num_vertices: int, from_end: bool = False) -> list[int]:
        """For each vertex, how far its first bag is from the root of its tree, from 1."""
        depths = [0] * num_vertices
        seen: set[int] = set()
        for start in range(len(self._bags)):
            if start in seen:
                continue
            parents = self._rooted_at(self._centre(start))
            if from_end:
                parents = self._rooted_at(next(reversed(parents)))
            seen.update(parents)
            levels = {-1: 0}
            for bag, parent in parents.items():
                new = [vertex for vertex in self._bags[bag] if not depths[vertex]]
                levels[bag] = levels[parent] + bool(new)
                for vertex in new:
                    depths[vertex] = levels[bag]
        return depths

    def _rooted_at(self, root: int) -> dict[int, int]:
        """Each bag's parent, parents first."""
        self._budget.check()
        order, parents = [root], {root: -1}
        for bag in order:
            for other in self._neighbours[bag]:
                if other != parents[bag]:
                    parents[other] = bag
                    order.append(other)
        return parents

    def _centre(self, start: int) -> int:
        """The bag that leaves at most half of the vertices on any side."""
        parents = self._rooted_at(start)
        below = {
            bag: len(set(self._bags[bag]).difference(self._bags[parent] if parent >= 0 else ()))
            for bag, parent in parents.items()
        }
        for bag, parent in reversed(parents.items()):
            if parent >= 0:
                below[parent] += below[bag]
        return next(bag for bag in reversed(parents) if 2 * below[bag] >= below[start])
