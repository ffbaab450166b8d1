"""Branching priorities from a tree decomposition (Korhonen and Jarvisalo, CP 2021).

Once the variables of a bag are assigned, the formula falls apart there. So the search should start
at the central bag and work outwards.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Offsets
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses

# A longer clause becomes a star around an extra vertex, not a clique of quadratic size.
_MAX_CLIQUE = 30
# The narrower the decomposition against the formula, the more it overrides the other scores.
_BASE_WEIGHT = 100.0
_MAX_WEIGHT = 1e7


class Guidance(NamedTuple):
    priorities: NDArray[np.float64]
    width: int


def guide(clauses: Clauses, num_variables: int, seconds: float, budget: Budget) -> Guidance:
    """Decompose the primal graph for about so many seconds."""
    import goatd

    total, edges = _primal_edges(clauses, num_variables)
    graph = goatd.Graph(total, list(map(tuple, edges.tolist())))
    milliseconds = max(1, int(1000 * seconds))
    tree = budget.wait_for(lambda: goatd.decompose(graph, budget_ms=milliseconds))
    depths = np.array(_Tree(tree.bags, tree.edges).depths(total)[:num_variables], dtype=np.float64)
    width = max(tree.treewidth, 1)
    narrowness = math.exp(min(num_variables / width, 30)) / num_variables
    weight = min(_BASE_WEIGHT * narrowness, _MAX_WEIGHT)
    return Guidance(weight * (1 - depths / depths.max()), width)


def _primal_edges(clauses: Clauses, num_variables: int) -> tuple[int, Offsets]:
    """The number of vertices, and the distinct edges as rows."""
    vertices = np.abs(clauses.literals).astype(np.int64) - 1
    sizes = clauses.sizes
    is_long = sizes > _MAX_CLIQUE
    total = num_variables + int(is_long.sum())
    hubs = np.repeat(np.arange(num_variables, total), sizes[is_long])
    codes = [vertices[np.repeat(is_long, sizes)] * total + hubs]
    for size in np.flatnonzero(np.bincount(sizes[~is_long])).tolist():
        rows = np.sort(vertices[clauses.offsets[:-1][sizes == size, None] + np.arange(size)])
        left, right = np.triu_indices(size, 1)
        codes.append((rows[:, left] * total + rows[:, right]).ravel())
    return total, np.column_stack(np.divmod(np.unique(np.concatenate(codes)), total))


class _Tree:
    def __init__(self, bags: list[list[int]], edges: list[tuple[int, int]]) -> None:
        self._bags = bags
        self._neighbours: list[list[int]] = [[] for _ in bags]
        for one, other in edges:
            self._neighbours[one].append(other)
            self._neighbours[other].append(one)

    def depths(self, num_vertices: int) -> list[int]:
        """For each vertex, how far its first bag is from the centre of its tree, from 1."""
        depths = [0] * num_vertices
        seen: set[int] = set()
        for start in range(len(self._bags)):
            if start in seen:
                continue
            parents = self._rooted_at(self._centre(start))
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
