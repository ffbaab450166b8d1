"""Lists the models of a formula that has few, and hard SAT calls, in two halves.

The halves together take about as much work as the whole, and each can have a core. Both have the
same effort on any number of cores, so the result does not depend on that.
"""

from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from bpe_core.arrays import Mask, variables_of
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.sat import StrongSolver
from bpe_core.scheduling.method import to_end
from preproc import effort

_WAIT_PERIOD = 0.05

_Listing = Callable[[Budget], Generator[None, None, Mask | None]]


def list_by_halves(
    clauses: Clauses, kept: Mask, budget: Budget
) -> Generator[None, None, Mask | None]:
    """The models that differ on the kept variables, as rows; `None` for lack of effort."""
    ticks = effort.scaled(effort.HALF_OF_FEW_MODELS, budget)
    one, other = (partial(_models, half, kept, ticks) for half in _halves(clauses, len(kept)))
    found = yield from (_side_by_side if budget.jobs > 1 else _in_turn)([one, other], budget)
    if found is None:
        return None
    models = np.concatenate(found)
    # Halves that a hidden variable parts can share a model.
    return models[np.sort(np.unique(models[:, kept], axis=0, return_index=True)[1])]


def _halves(clauses: Clauses, total: int) -> tuple[Clauses, Clauses]:
    """By the first half of a long clause whose literals propagate most: one is true, or none is.

    A single variable would not do, as one of its values is nearly always far the rarer.
    """
    sizes, literals = clauses.sizes, clauses.literals
    pulls = np.bincount(total - literals, np.repeat(0.5**sizes, sizes), 2 * total + 1)
    means = np.add.reduceat(pulls[total + literals], clauses.offsets[:-1]) / sizes
    clause = clauses[int(np.lexsort((means, sizes > 2))[-1])]
    first = clause[: len(clause) // 2]
    return clauses + Clauses.of([first]), clauses + Clauses.of([-x] for x in first)


def _models(
    clauses: Clauses, kept: Mask, ticks: int, budget: Budget
) -> Generator[None, None, Mask | None]:
    models, variables = list[Mask](), variables_of(kept)
    with StrongSolver(clauses, budget, ticks) as solver:
        while answer := (yield from solver.solving()):
            models.append(solver.model(len(kept)))
            solver.add(np.where(models[-1][kept], -variables, variables).tolist())
            if len(models) > effort.LISTED_MODELS or solver.exhausted:
                return None
    return None if answer is None else np.array(models, dtype=np.bool_).reshape(-1, len(kept))


def _in_turn(halves: list[_Listing], budget: Budget) -> Generator[None, None, list[Mask] | None]:
    found = []
    for half in halves:
        if (models := (yield from half(budget))) is None:
            return None
        found.append(models)
    return found


def _side_by_side(
    halves: list[_Listing], budget: Budget
) -> Generator[None, None, list[Mask] | None]:
    """CaDiCaL holds the GIL, so the second half needs a process."""
    from bpe_core.runtime.child import Child

    with Child(partial(_at_once, halves[1])) as child:
        if (first := (yield from halves[0](budget))) is None:
            return None
        while (
            not child.ends_within(_WAIT_PERIOD) and child.resident_bytes() <= budget.spare_bytes()
        ):
            budget.check()
        answer = child.result()
    second = answer[0] if answer else (yield from halves[1](budget))
    return None if second is None else [first, second]


def _at_once(half: _Listing) -> list[Mask | None]:
    """In a list, to tell its `None` from that of a child that has failed."""
    return [to_end(half(Budget()))]
