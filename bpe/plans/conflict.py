"""A least set of assumptions and rules that conflict (a minimal unsatisfiable subset).

Each gets a selector that switches it on. A solver's core is then cut down one member at a time, on
a solver that has the core's clauses alone.
"""

import numpy as np

from bpe_core.arrays import Integers, distinct, renumbered
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.sat import Solver, decided


def least_conflict(clauses: Clauses, owners: Integers, budget: Budget) -> list[int]:
    """Owners whose clauses have no model together with those of owner -1. All of them have none.

    Where there is a choice, those with higher numbers are left out first.
    """
    for is_last in (False, True):
        members = distinct(owners[owners >= 0].astype(np.int64))
        guarded, first = _guarded(clauses, owners, members)
        # A solver takes them in order. With the rules first, it propagates from the assumptions.
        selectors = list(reversed(range(first, first + len(members))))
        with decided(guarded, selectors, budget) as (solver, has_model):
            assert not has_model
            core = _shrunk(solver) if is_last else solver.core()
        members = members[np.array(sorted(core), dtype=np.int64) - first]
        is_kept = (owners < 0) | np.isin(owners, members)
        clauses, owners = clauses.select(is_kept), owners[is_kept]
    found: list[int] = members.tolist()
    return found


def _guarded(clauses: Clauses, owners: Integers, members: Integers) -> tuple[Clauses, int]:
    """Densely numbered, with a selector for each member; and the first of those."""
    variables = distinct(np.abs(clauses.literals))
    first, is_owned = len(variables) + 1, owners >= 0
    guards = -(first + np.searchsorted(members, owners[is_owned]))
    dense = renumbered(clauses.literals, variables)
    literals = np.insert(dense, clauses.offsets[1:][is_owned], guards)
    return Clauses.from_sizes(literals, clauses.sizes + is_owned), first


def _shrunk(solver: Solver) -> list[int]:
    needed, left = [], sorted(solver.core())
    while left:
        selector = left.pop()
        if solver.solve(left):
            needed.append(selector)
            solver.add([selector])
        else:
            left = sorted(solver.core())
            solver.add([-selector])
    return needed
