"""Tree decompositions, by goatd, rooted at their centre."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from bpe_core.budget import Budget
from bpe_core.scheduling.method import TICKS_PER_SECOND
from counter.graph import Graph

if TYPE_CHECKING:
    import goatd

# A graph with more edges takes longer to hand over than any try allows.
MOST_EDGES = 2_000_000
# goatd runs for twice the budget that it is given.
_BUDGET_MS_PER_SECOND = 500
# Without the clock, a try of min-fill takes about 3 microseconds for each edge, and FlowCutter so
# many times as long. A try that takes far longer is ended by the clock after all.
_FLOWCUTTER_COST = 20
_MOST_TRIES = 40
_MOST_EDGES_FOR_FILL = 200_000
_EMERGENCY_MS = 20_000
_MOST_WIDTH_FOR_FILL = 150
# For handing a graph over, and the greedy orders.
_TICKS_PER_EDGE = 300


@dataclass(frozen=True, eq=False)
class Decomposition:
    width: int
    # For each vertex, from 1: how far its first bag is from the centre. Once the vertices of a bag
    # are assigned the formula falls apart there, so a search goes outwards and elimination inwards.
    depths: Callable[[], list[int]]
    # The same from one end of the tree.
    depths_from_end: Callable[[], list[int]] | None = None
    # What the search for it was given.
    seconds: float = 0


def ticks_to_decompose(edges: int, seconds: float) -> float:
    return _TICKS_PER_EDGE * edges + TICKS_PER_SECOND * seconds


def decompose(graph: Graph, seconds: float, budget: Budget, seed: int = 0) -> Decomposition:
    """The narrowest decomposition that about so many seconds find; with 0, a greedy one."""
    import goatd

    if seconds and budget._is_repeatable:
        work = int(TICKS_PER_SECOND * seconds / _TICKS_PER_EDGE)
        return replace(decompose_repeatably(graph, work, budget, seed), seconds=seconds)
    budget.spend(ticks_to_decompose(len(graph.edges), seconds))
    own = _for_goatd(graph)
    if not seconds:
        return _rooted(_greedy(own, budget), graph, budget)
    milliseconds = max(1, int(_BUDGET_MS_PER_SECOND * seconds))
    tree = budget.wait_for(lambda: goatd.decompose(own, budget_ms=milliseconds, seed=seed))
    return replace(_rooted(tree, graph, budget), seconds=seconds)


def _greedy(graph: "goatd.Graph", budget: Budget) -> "goatd.TreeDecomposition":
    """Least degree first takes near-linear time. So does least fill first, at a small width."""
    import goatd

    trees = [budget.wait_for(partial(goatd.decompose, graph, order="mindegree"))]
    if 2 < trees[0].treewidth <= _MOST_WIDTH_FOR_FILL:
        by_fill = partial(goatd.decompose, graph, order="minfill", budget_ms=_EMERGENCY_MS)
        trees.append(budget.wait_for(by_fill))
    return min(reversed(trees), key=lambda tree: tree.treewidth)


def decompose_repeatably(graph: Graph, work: int, budget: Budget, seed: int = 0) -> Decomposition:
    """The same without the clock, so that runs repeat. `work` is in edges, over all tries."""
    import goatd

    own = _for_goatd(graph)
    tries = min(_MOST_TRIES, work // (1 + len(graph.edges)))
    order = "minfill" if len(graph.edges) <= _MOST_EDGES_FOR_FILL else "mindegree"
    ways: list[dict[str, Any]] = [
        {"order": order, "seed": _MOST_TRIES * seed + number, "budget_ms": _EMERGENCY_MS}
        for number in range(max(1, tries))
    ]
    if _FLOWCUTTER_COST * len(graph.edges) <= work:
        ways.append({"order": "flowcutter", "steps": 1})
    budget.spend(len(ways) * ticks_to_decompose(len(graph.edges), 0))
    trees = (budget.wait_for(partial(goatd.decompose, own, **way)) for way in ways)
    return _rooted(min(trees, key=lambda tree: tree.treewidth), graph, budget)


def _for_goatd(graph: Graph) -> "goatd.Graph":
    import goatd

    return goatd.Graph(graph.num_vertices, list(map(tuple, graph.edges.tolist())))


def _rooted(tree: "goatd.TreeDecomposition", graph: Graph, budget: Budget) -> Decomposition:
    """Most trees are never followed, so the work waits until it is asked for."""

    @cache
    def depths(from_end: bool = False) -> list[int]:
        return _Tree(tree.bags, tree.edges, budget).depths(graph.num_vertices, from_end)

    return Decomposition(max(tree.treewidth, 1), depths, partial(depths, from_end=True))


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
