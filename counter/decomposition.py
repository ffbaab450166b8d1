"""Tree decompositions, by goatd, rooted at their centre."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from bpe_core.budget import Budget
from counter.graph import Graph

if TYPE_CHECKING:
    import goatd

# A graph with more edges takes longer to hand over than any round allows.
MOST_EDGES = 2_000_000
# goatd runs for twice the budget that it is given.
_BUDGET_MS_PER_SECOND = 500
# Without the clock, a try of min-fill takes about 3 microseconds for each edge, and FlowCutter so
# many times as long. A try that takes far longer is ended by the clock after all.
_FLOWCUTTER_COST = 20
_MOST_TRIES = 40
_MOST_EDGES_FOR_FILL = 200_000
_EMERGENCY_MS = 20_000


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

    own = _for_goatd(graph)
    milliseconds = max(1, int(_BUDGET_MS_PER_SECOND * seconds))
    tree = budget.wait_for(lambda: goatd.decompose(own, budget_ms=milliseconds, seed=seed))
    return _rooted(tree, graph, budget)


def decompose_repeatably(graph: Graph, work: int, budget: Budget) -> Decomposition:
    """The same without the clock, so that runs repeat. `work` is in edges, over all tries."""
    import goatd

    own = _for_goatd(graph)
    tries = min(_MOST_TRIES, work // (1 + len(graph.edges)))
    order = "minfill" if len(graph.edges) <= _MOST_EDGES_FOR_FILL else "mindegree"
    ways: list[dict[str, Any]] = [
        {"order": order, "seed": seed, "budget_ms": _EMERGENCY_MS} for seed in range(max(1, tries))
    ]
    if _FLOWCUTTER_COST * len(graph.edges) <= work:
        ways.append({"order": "flowcutter", "steps": 1})
    trees = (budget.wait_for(partial(goatd.decompose, own, **way)) for way in ways)
    return _rooted(min(trees, key=lambda tree: tree.treewidth), graph, budget)


def _for_goatd(graph: Graph) -> "goatd.Graph":
    import goatd

    return goatd.Graph(graph.num_vertices, list(map(tuple, graph.edges.tolist())))


def _rooted(tree: "goatd.TreeDecomposition", graph: Graph, budget: Budget) -> Decomposition:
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
