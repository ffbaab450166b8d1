"""Orders in which to sum out the nodes of a network."""

import heapq
from collections.abc import Callable

import numpy as np

from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from counter.decomposition import Decomposition
from counter.graph import Graph

# Annealing and slicing bring nothing wider within reach.
MAX_WIDTH = 42
_TICKS_PER_VERTEX = 600
_VERTICES_PER_CHECK = 1000


def order_along(tree: Decomposition, nodes: Mask, budget: Budget) -> list[int] | None:
    """From the leaves inwards. `None` if the tree is too wide."""
    if tree.width > MAX_WIDTH:
        return None
    budget.spend(_TICKS_PER_VERTEX * len(nodes))
    order = np.argsort(-np.array(tree.depths()[: len(nodes)]), kind="stable")
    along: list[int] = order[nodes[order]].tolist()
    return along


def hidden_first(
    graph: Graph, hidden: Mask, decompose: Callable[[Graph], Decomposition], budget: Budget
) -> list[int] | None:
    """Or-ing and summing do not commute, so the tree is for the graph that hidden nodes leave."""
    first: list[int] = []
    if hidden.any():
        if (found := _by_least_degree(graph, set(np.flatnonzero(hidden).tolist()), budget)) is None:
            return None
        first, graph = found
    rest = order_along(decompose(graph), ~hidden, budget)
    return None if rest is None else first + rest


def _by_least_degree(
    graph: Graph, waiting: set[int], budget: Budget
) -> tuple[list[int], Graph] | None:
    """The order of those vertices and what is left of the graph, unless a table is too wide."""
    budget.spend(_TICKS_PER_VERTEX * graph.num_vertices)
    neighbours: list[set[int]] = [set() for _ in range(graph.num_vertices)]
    for one, other in graph.edges.tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)
    order: list[int] = []
    queue = sorted((len(neighbours[vertex]), vertex) for vertex in waiting)
    while queue:
        degree, vertex = heapq.heappop(queue)
        if vertex not in waiting or degree != len(neighbours[vertex]):
            continue
        if degree > MAX_WIDTH:
            return None
        if not len(order) % _VERTICES_PER_CHECK:
            budget.check()
        order.append(vertex)
        waiting.remove(vertex)
        scope, neighbours[vertex] = neighbours[vertex], set()
        for other in scope:
            neighbours[other] |= scope
            neighbours[other] -= {vertex, other}
        for other in scope & waiting:
            heapq.heappush(queue, (len(neighbours[other]), other))
    edges = [(a, b) for a, others in enumerate(neighbours) for b in others if a < b]
    return order, Graph(len(neighbours), np.array(edges, dtype=np.int64).reshape(-1, 2))
