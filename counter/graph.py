"""The primal graph: variables are vertices, joined when they share a clause."""

from typing import NamedTuple

import numpy as np

from bpe_core.arrays import NativeFormula, Offsets, distinct
from bpe_core.clauses import Clauses

# A longer clause becomes a star around an extra vertex, not a clique of quadratic size.
MAX_CLIQUE = 30
# A graph with more edges takes too long to search for a tree or an order.
MOST_EDGES = 2_000_000


class Graph(NamedTuple):
    num_vertices: int
    # Distinct, one to a row. Variable v is vertex v - 1.
    edges: Offsets

    def native(self) -> NativeFormula:
        """With a binary clause for each edge."""
        return Clauses.from_columns(*(self.edges.T + 1).astype(np.int32)).native(self.num_vertices)


def primal_graph(clauses: Clauses, num_variables: int) -> Graph:
    vertices = np.abs(clauses.literals).astype(np.int64) - 1
    sizes = clauses.sizes
    is_long = sizes > MAX_CLIQUE
    total = num_variables + int(is_long.sum())
    hubs = np.repeat(np.arange(num_variables, total), sizes[is_long])
    codes = [vertices[np.repeat(is_long, sizes)] * total + hubs]
    for literals in clauses.by_size(2, MAX_CLIQUE):
        rows = np.sort(np.abs(literals, dtype=np.int64)) - 1
        left, right = np.triu_indices(rows.shape[1], 1)
        codes.append(distinct((rows[:, left] * total + rows[:, right]).ravel()))
    return Graph(total, np.column_stack(np.divmod(distinct(np.concatenate(codes)), total)))
