"""Orders in which to sum out the nodes of a network."""

from collections.abc import Callable

import numpy as np

from bpe_core._native import least_degree_order
from bpe_core.arrays import Mask
from bpe_core.runtime.budget import Budget
from counter.decomposition import Decomposition
from counter.graph import Graph
from counter.parts import MAX_WIDTH

# For ordering a node, and building its part of a contraction tree.
TICKS_PER_NODE = 1000


def hidden_first(
    graph: Graph, hidden: Mask, decompose: Callable[[Graph], Decomposition], budget: Budget
) -> list[int] | None:
    """Along a tree, from the leaves inwards. `None` if a table would be too wide.

    Or-ing and summing do not commute, so the tree is for the graph that the hidden nodes leave.
    """
    first: list[int] = []
    if hidden.any():
        eligible, poll = np.pad(hidden, (0, graph.num_vertices - len(hidden))), budget.raising_poll
        found, ticks = least_degree_order(graph.native(), eligible, MAX_WIDTH, None, poll)
        budget.spend(ticks)
        if found is None:
            return None
        first = (found.order() - 1).tolist()
        graph = Graph(graph.num_vertices, found.edges()[0].reshape(-1, 2).astype(np.int64) - 1)
    if (tree := decompose(graph)).width > MAX_WIDTH:
        return None
    budget.spend(TICKS_PER_NODE * len(hidden))
    order = np.argsort(-np.array(tree.depths()[: len(hidden)]), kind="stable")
    return [*first, *order[~hidden[order]].tolist()]
