"""Tree decompositions, by goatd, within the limits of a budget.

goatd cannot be interrupted. So every call has a deadline, and one that may take more than a moment
runs in a child process, which ends with the budget.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_PER_SECOND
from counter.graph import Graph
from counter.trees import Call, PlainTree, depths, depths_by_halving, narrowest, narrowest_as_plain

# For handing a graph over, and one greedy order.
_TICKS_PER_EDGE = 300
# A call may overrun a limit by so many seconds. A child takes a fifth of them to start.
_MOMENT = 0.5
# A greedy order that takes so many times its usual time has met a wide graph, and is cut short.
_GREEDY_PATIENCE = 10
# Where runs must repeat, a try is so many greedy orders at most, and FlowCutter if there is work
# for so many. The clock then ends only a call that takes far too long.
_MOST_ORDERS, _FLOWCUTTER_COST, _EMERGENCY_SECONDS = 40, 20, 40


@dataclass(frozen=True, eq=False)
class Decomposition:
    width: int
    # For each vertex, from 1: how far its first bag is from the centre. Once the vertices of a bag
    # are assigned the formula falls apart there, so a search goes outwards and elimination inwards.
    depths: Callable[[], list[int]]
    # The same from one end of the tree.
    depths_from_end: Callable[[], list[int]] | None = None
    # The same where each piece is again cut at its centre.
    depths_by_halving: Callable[[], list[int]] | None = None
    # What the search for it was given.
    seconds: float = 0


def ticks_to_decompose(edges: int, seconds: float) -> float:
    return _TICKS_PER_EDGE * edges + TICKS_PER_SECOND * seconds


def decompose(graph: Graph, seconds: float, budget: Budget, seed: int = 0) -> Decomposition:
    """The narrowest decomposition that about so many seconds find; with 0, a greedy one."""
    ticks = ticks_to_decompose(len(graph.edges), seconds)
    budget.spend(ticks)
    budget.check()
    if budget._is_repeatable:
        calls, allowed = _greedy_calls(ticks, len(graph.edges), seed), float(_EMERGENCY_SECONDS)
    elif seconds:
        calls, allowed = [{"seed": seed}], seconds
    else:
        calls = _greedy_calls(ticks, len(graph.edges), seed)
        allowed = max(_MOMENT, _GREEDY_PATIENCE * ticks / TICKS_PER_SECOND)
    task, tree = (graph.num_vertices, graph.edges.T.tolist(), calls), None
    if ticks <= _MOMENT * TICKS_PER_SECOND:
        found, is_cut_short = narrowest(*task, min(allowed, _MOMENT))
        tree = None if is_cut_short and allowed > _MOMENT else found
    tree = tree or _in_child(partial(narrowest_as_plain, *task, allowed), budget)
    tree = tree or PlainTree(graph.num_vertices, [list(range(graph.num_vertices))], [])
    # Most trees are never followed, so that work waits until it is asked for.
    of = cache(partial(depths, tree, graph.num_vertices))
    halving = cache(partial(depths_by_halving, tree, graph.num_vertices))
    width = max(tree.treewidth, 1)
    return Decomposition(width, partial(of, False), partial(of, True), halving, seconds)


def _greedy_calls(ticks: float, edges: int, seed: int) -> list[Call]:
    """Least degree first, and then least fill first with as many seeds as the ticks allow."""
    total = int(ticks / ticks_to_decompose(max(1, edges), 0))
    calls: list[Call] = [{"order": "mindegree"}]
    for number in range(min(total, _MOST_ORDERS)):
        calls.append({"order": "minfill", "seed": _MOST_ORDERS * seed + number})
    return [*calls, {"order": "flowcutter", "steps": 1}] if total >= _FLOWCUTTER_COST else calls


def _in_child(work: Callable[[], PlainTree], budget: Budget) -> PlainTree | None:
    """`None` if it runs out of memory."""
    from bpe_core.runtime.child import Child

    with Child(work) as child:
        while not child.ends_within(0.05) and child.resident_bytes() <= budget.spare_bytes():
            budget.check()
        return child.result()
