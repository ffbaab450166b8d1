"""Engine `tables`: dynamic programming over a narrow tree decomposition.

Its cost is known before it starts, and per state it is far below that of a search. So
it wins where the width is small and the clauses prune little. The kernel counts modulo word-sized
numbers, enough of them that the Chinese remainder theorem gives the count exactly.
"""

import heapq
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bpe_core.arrays import variables_of
from bpe_core.budget import Budget
from bpe_core.residual import Residual, Role
from counter import _native
from counter.decomposition import Decomposition, decompose
from counter.graph import Graph
from counter.tally import IntegerWeights, Tally
from counter.threads import run_all

# One table over this many variables takes 2 GB.
MAX_WIDTH = 28
_MODULUS_BITS = 62
_ENTRY_BYTES = 8
# What a bucket costs before its first entry.
_TICKS_PER_BUCKET = 1000


class Plan(NamedTuple):
    order: list[int]  # vertices, hidden ones first
    num_hidden: int
    width: int
    ticks_per_modulus: int
    num_moduli: int
    peak_bytes: int

    @property
    def ticks(self) -> int:
        return self.ticks_per_modulus * self.num_moduli


class _Elimination:
    """Eliminates vertices from a graph, and adds up what their tables would cost."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self._budget = budget
        self.neighbours: list[set[int]] = [set() for _ in range(graph.num_vertices)]
        for one, other in graph.edges.tolist():
            self.neighbours[one].add(other)
            self.neighbours[other].add(one)
        self.scopes: dict[int, set[int]] = {}

    def eliminate(self, vertex: int) -> bool:
        """False if the table would be too wide."""
        self._budget.check()
        scope = self.scopes[vertex] = self.neighbours[vertex]
        if len(scope) > MAX_WIDTH:
            return False
        self.neighbours[vertex] = set()
        for other in scope:
            self.neighbours[other] |= scope
            self.neighbours[other] -= {vertex, other}
        return True

    def eliminate_by_degree(self, vertices: set[int]) -> bool:
        queue = sorted((len(self.neighbours[vertex]), vertex) for vertex in vertices)
        while queue:
            degree, vertex = heapq.heappop(queue)
            if vertex in self.scopes or degree != len(self.neighbours[vertex]):
                continue
            if not self.eliminate(vertex):
                return False
            for other in self.scopes[vertex] & vertices:
                heapq.heappush(queue, (len(self.neighbours[other]), other))
        return True

    def remaining(self) -> Graph:
        edges = [(a, b) for a, others in enumerate(self.neighbours) for b in others if a < b]
        return Graph(len(self.neighbours), np.array(edges, dtype=np.int64).reshape(-1, 2))

    def cost(self) -> tuple[int, int]:
        """Ticks, and the most bytes held at once."""
        position = {vertex: index for index, vertex in enumerate(self.scopes)}
        inputs: dict[int, list[int]] = {vertex: [] for vertex in self.scopes}
        ticks = held = peak = 0
        for vertex, scope in self.scopes.items():
            entries = 1 << len(scope)
            ticks += _TICKS_PER_BUCKET + entries * (1 + len(inputs[vertex]))
            peak = max(peak, held + entries)
            held += entries - sum(inputs[vertex])
            if scope:
                inputs[min(scope, key=position.__getitem__)].append(entries)
        return ticks, peak * _ENTRY_BYTES


def _bits_of_count(residual: Residual, weights: list[int]) -> int:
    if not weights:
        return int(residual.support.sum()) + 1
    sums = (abs(high) + abs(low) for high, low in zip(weights[::2], weights[1::2], strict=True))
    return math.ceil(sum(math.log2(max(total, 1)) for total in sums)) + 2


def plan_tables(
    residual: Residual, graph: Graph, tree: Decomposition, seconds: float, budget: Budget
) -> Plan | None:
    """An order of elimination and its cost; `None` if no table would fit."""
    if max(tree.width, residual.clauses.sizes.max(initial=0) - 1) > MAX_WIDTH:
        return None
    elimination = _Elimination(graph, budget)
    # Or-ing and summing do not commute, so hidden variables go first, and that changes the graph.
    hidden = set((variables_of(residual.roles == Role.HIDDEN) - 1).tolist())
    if not elimination.eliminate_by_degree(hidden):
        return None
    depths = (decompose(elimination.remaining(), seconds, budget) if hidden else tree).depths
    counted = sorted(set(range(residual.num_variables)) - hidden, key=lambda v: -depths[v])
    if not all(map(elimination.eliminate, counted)):
        return None
    ticks, peak_bytes = elimination.cost()
    bits = _bits_of_count(residual, IntegerWeights(residual).weights)
    width = max(map(len, elimination.scopes.values()), default=0)
    return Plan(
        [*elimination.scopes], len(hidden), width, ticks, 1 + bits // _MODULUS_BITS, peak_bytes
    )


def _coprime_moduli() -> Iterator[int]:
    product = 1
    for modulus in range(2 ** (_MODULUS_BITS + 1) - 1, 2**_MODULUS_BITS, -2):
        if math.gcd(modulus, product % modulus) == 1:
            product *= modulus
            yield modulus


def count_tables(residual: Residual, plan: Plan, budget: Budget) -> Tally:
    scaled = IntegerWeights(residual)
    unit = [1] * (2 * residual.num_variables)
    weights = [
        (scaled.weights or unit)[2 * vertex + side] for vertex in plan.order for side in (0, 1)
    ]
    positions = np.argsort(np.array(plan.order, dtype=np.int64)) + 1
    formula = residual.clauses.substitute(positions).native(residual.num_variables)

    def residue(modulus: int, num_hidden: int, own: Budget) -> int:
        reduced = [weight % modulus for weight in weights]
        while (
            found := _native.count_by_buckets(formula, num_hidden, reduced, modulus, own.poll)
        ) is None:
            own.check()
        return found

    moduli = [
        modulus for modulus, _ in zip(_coprime_moduli(), range(plan.num_moduli), strict=False)
    ]
    jobs = max(1, budget.spare_bytes() // max(plan.peak_bytes, 1))
    residues = run_all([partial(residue, m, plan.num_hidden) for m in moduli], budget, jobs)
    count, product = 0, 1
    for modulus, found in zip(moduli, residues, strict=True):
        count += product * ((found - count) * pow(product, -1, modulus) % modulus)
        product *= modulus
    if 2 * count > product:
        count -= product
    # With every variable hidden, the count says whether there is a model.
    satisfiable = count != 0 or residue(moduli[0], residual.num_variables, budget) != 0
    return scaled.tally(count, satisfiable and residual.satisfiable is not False)
