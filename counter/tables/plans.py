"""Orders of elimination for the engine `tables`, and what they would cost."""

import heapq
import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bpe_core.arrays import variables_of
from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter.decomposition import Decomposition, decompose
from counter.graph import Graph
from counter.tally import IntegerWeights

# One table over this many variables takes 2 GB.
MAX_WIDTH = 28
MODULUS_BITS = 62
_ENTRY_BYTES = 8
# What a bucket costs before its first entry, and its entries modulo a word.
_TICKS_PER_BUCKET, _PRODUCTS_PER_TICK = 1000, 2
# What an entry costs as a long number, beside its limbs.
_TICKS_PER_LONG_ENTRY, _LONG_ENTRY_BYTES = 10, 48
_LIMB_BITS, _LIMBS_PER_TICK = 64, 8
# What making a plan costs.
TICKS_PER_VERTEX = 2000
_VERTICES_PER_CHECK = 1000


class Plan(NamedTuple):
    order: list[int]  # vertices, hidden ones first
    num_hidden: int
    width: int
    ticks: int
    num_moduli: int  # 0 for one pass on long numbers
    peak_bytes: int
    # The counted vertices whose value, once fixed, halves the most work; best first.
    busiest: list[int]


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
        if not len(self.scopes) % _VERTICES_PER_CHECK:
            self._budget.check()
        scope = self.scopes[vertex] = self.neighbours[vertex]
        if len(scope) > MAX_WIDTH:
            return False
        self.neighbours[vertex] = set()
        for other in scope:
            self.neighbours[other] |= scope
            self.neighbours[other] -= {vertex, other}
        return True

    def eliminate_in_order(self, vertices: list[int]) -> bool:
        """All that are left. With the order known, only a table's next bucket need hear of it."""
        position = {vertex: index for index, vertex in enumerate(vertices)}
        for index, vertex in enumerate(vertices):
            if not index % _VERTICES_PER_CHECK:
                self._budget.check()
            scope = self.scopes[vertex] = {
                v for v in self.neighbours[vertex] if position[v] > index
            }
            if len(scope) > MAX_WIDTH:
                return False
            if scope:
                self.neighbours[min(scope, key=position.__getitem__)] |= scope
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

    def busiest(self) -> list[int]:
        entries: Counter[int] = Counter()
        for scope in self.scopes.values():
            entries.update(dict.fromkeys(scope, 1 << len(scope)))
        return [vertex for vertex, _ in entries.most_common()]

    @cached_property
    def _parents(self) -> dict[int, int]:
        """The vertex in whose bucket each table goes."""
        position = {vertex: index for index, vertex in enumerate(self.scopes)}
        return {
            v: min(scope, key=position.__getitem__) for v, scope in self.scopes.items() if scope
        }

    def long_cost(self, bits: list[float]) -> tuple[int, int]:
        """As `cost`, on long numbers to which each vertex adds so many bits."""
        # By bucket: the limbs of the product so far, the work on that, and the bytes of its tables.
        limbs, work, freed = ([0.0] * len(bits) for _ in range(3))
        ticks = held = peak = 0.0
        for vertex, scope in self.scopes.items():
            own, entries = bits[vertex] / _LIMB_BITS, 1 << len(scope)
            weighting = 2 * limbs[vertex] * math.ceil(own) if bits[vertex] > 1 else 0
            length = limbs[vertex] + own
            steps = (work[vertex] + weighting + length) / _LIMBS_PER_TICK
            ticks += _TICKS_PER_BUCKET + entries * (_TICKS_PER_LONG_ENTRY + steps)
            size = entries * (_LONG_ENTRY_BYTES + _ENTRY_BYTES * length)
            peak = max(peak, held + 2 * size)
            held += size - freed[vertex]
            if (parent := self._parents.get(vertex)) is not None:
                work[parent] += 2 * (
                    limbs[parent] * length
                    + _TICKS_PER_LONG_ENTRY * _LIMBS_PER_TICK * bool(freed[parent])
                )
                limbs[parent] += length
                freed[parent] += size
        return int(ticks), int(peak)

    def cost(self) -> tuple[int, int]:
        """Ticks for one modulus, and the most bytes held at once."""
        inputs: dict[int, list[int]] = {vertex: [] for vertex in self.scopes}
        ticks = held = peak = 0
        for vertex, scope in self.scopes.items():
            entries = 1 << len(scope)
            ticks += _TICKS_PER_BUCKET + entries * (1 + len(inputs[vertex])) // _PRODUCTS_PER_TICK
            peak = max(peak, held + entries)
            held += entries - sum(inputs[vertex])
            if scope:
                inputs[self._parents[vertex]].append(entries)
        return ticks, peak * _ENTRY_BYTES


def _bits(residual: Residual) -> list[float]:
    """What each variable can add to the length of the count."""
    weights = IntegerWeights(residual).weights or [1] * (2 * residual.num_variables)
    sums = (abs(high) + abs(low) for high, low in zip(weights[::2], weights[1::2], strict=True))
    pairs = zip(sums, residual.support.tolist(), strict=True)
    return [math.log2(max(total, 1)) if counted else 0 for total, counted in pairs]


def plan_tables(
    residual: Residual, graph: Graph, tree: Decomposition, budget: Budget, seed: int = 0
) -> Plan | None:
    """An order of elimination and its cost; `None` if no table would fit."""
    if max(tree.width, residual.clauses.sizes.max(initial=0) - 1) > MAX_WIDTH:
        return None
    budget.spend(TICKS_PER_VERTEX * graph.num_vertices)
    elimination = _Elimination(graph, budget)
    # Or-ing and summing do not commute, so hidden variables go first, and that changes the graph.
    hidden = set((variables_of(residual.hidden) - 1).tolist())
    if not elimination.eliminate_by_degree(hidden):
        return None
    if hidden:
        tree = decompose(elimination.remaining(), tree.seconds, budget, seed)
    if tree.width > MAX_WIDTH:
        return None
    depths = tree.depths()
    counted = sorted(set(range(residual.num_variables)) - hidden, key=lambda v: -depths[v])
    if not elimination.eliminate_in_order(counted):
        return None
    bits = _bits(residual)
    # The sign takes one more bit, and rounding another.
    moduli = 1 + (math.ceil(sum(bits)) + 2) // MODULUS_BITS
    ticks, peak_bytes = elimination.cost()
    width = max(map(len, elimination.scopes.values()), default=0)
    plan = Plan([*elimination.scopes], len(hidden), width, ticks * moduli, moduli, peak_bytes, [])
    ticks, peak_bytes = elimination.long_cost(bits)
    # Unlike the moduli, that pass takes only one core.
    if ticks * budget.jobs < plan.ticks and 2 * peak_bytes < budget.spare_bytes():
        return plan._replace(ticks=ticks, num_moduli=0, peak_bytes=peak_bytes)
    return plan._replace(busiest=[v for v in elimination.busiest() if v not in hidden])


def cheapest(plans: list[Plan | None], budget: Budget) -> Plan | None:
    """Of those that fit into memory."""
    fitting = [plan for plan in plans if plan and 2 * plan.peak_bytes < budget.spare_bytes()]
    return min(fitting, key=lambda plan: plan.ticks, default=None)
