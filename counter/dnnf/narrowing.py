"""Chooses clauses that keep the treewidth small, so that they compile."""

import numpy as np

from bpe_core.arrays import Mask
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import paced
from counter.decomposition import decompose
from counter.graph import primal_graph

# Each round finds a better order for the clauses chosen so far, which makes room for more.
_ROUNDS = 4
_TICKS_PER_CLAUSE = 1500


def narrow_clauses(
    clauses: Clauses, num_variables: int, start: Mask, eligible: Mask, width: int, budget: Budget
) -> Mask:
    """The clauses of `start`, and more of the `eligible` ones while the width allows.

    Short clauses come first, as they rule out the most.
    """
    chosen = start.copy()
    by_size = np.argsort(clauses.sizes, kind="stable")
    for _ in range(_ROUNDS):
        due = by_size[(eligible & ~chosen & (clauses.sizes <= width))[by_size]]
        if not len(due):
            break
        guide = clauses.select(chosen if chosen.any() else eligible)
        tree = decompose(primal_graph(guide, num_variables), 0, budget)
        ranks = np.argsort(np.argsort(-np.array(tree.depths()[:num_variables]), kind="stable"))
        ranked = clauses.substitute(ranks + 1)
        bags, scopes = (
            _Bags(num_variables),
            list(Clauses(np.abs(ranked.literals) - 1, ranked.offsets)),
        )
        for index in paced([*np.flatnonzero(chosen).tolist(), *due.tolist()], budget):
            budget.spend(_TICKS_PER_CLAUSE)
            chosen[index] = bags.add(scopes[index], num_variables if chosen[index] else width)
    return chosen


class _Bags:
    """For each variable, its neighbours at the time when it is eliminated. The least goes first."""

    def __init__(self, num_variables: int) -> None:
        self._bags: list[frozenset[int]] = [frozenset()] * num_variables

    def add(self, scope: list[int], width: int) -> bool:
        """Joins the variables, unless that would take a bag past the width."""
        changes = []
        rest = frozenset(scope)
        while len(rest) > 1:
            first = min(rest)
            rest = (rest | self._bags[first]) - {first}
            if len(rest) == len(self._bags[first]):
                break
            if len(rest) > width:
                return False
            changes.append((first, rest))
        for variable, bag in changes:
            self._bags[variable] = bag
        return True
