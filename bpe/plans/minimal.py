"""The plan of the minimal models. Methods take turns, and what any of them finds is given out."""

import pkgutil
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from bpe.plans.plan import Request
from bpe_core.arrays import Mask, variables_of
from bpe_core.circuits.circuit import Circuit
from bpe_core.circuits.encoding import encode
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES, stepwise
from bpe_core.scheduling.scheduler import Scheduler
from counter.catalog import rows_for
from counter.parts import Part
from counter.question import MinimalModels, Purpose, Question


def minimal_models(residual: Residual, most_size: int | None, budget: Budget) -> Iterator[Clauses]:
    """Batches of the least sets of the support that a model makes true, in dense numbers."""
    if not residual.num_variables:
        yield Clauses.of([[]] * (residual.satisfiable is not False))
        return
    request = Request(question=Question(Purpose.MINIMAL, most_size=most_size))
    part, given = Part(residual), set[tuple[int, ...]]()
    with closing(Scheduler[MinimalModels](budget.on_one_core(), "enumerating")) as scheduler:
        for row in rows_for("minimal", "auto"):
            start = partial(pkgutil.resolve_name(row.method), part, request)
            scheduler.add(row.name, start, row.share, row.wait, row.memory)
        while found := scheduler.run():
            for batch in found[1].batches:
                yield _without(given, batch)
                given.update(() if found[1].is_whole else map(tuple, batch))
            if found[1].is_whole:
                return


def _without(given: set[tuple[int, ...]], batch: Clauses) -> Clauses:
    if not given:
        return batch
    return batch.select(np.array([tuple(row) not in given for row in batch], dtype=np.bool_))


@stepwise
def by_sat(
    part: Part, request: Request, budget: Budget
) -> Generator[MinimalModels | None, None, None]:
    """Shrinks a model until no smaller one is left. A clause then rules out all that hold it."""
    residual = part.residual
    clauses, shown = residual.clauses, variables_of(residual.support)
    if (most := request.question.most_size) is not None:
        circuit = Circuit()
        few = circuit.between(shown.tolist(), 0, most, pulse_of(budget))
        clauses += encode(circuit, few, residual.num_variables, {}, budget.quiet()).clauses
    found: list[list[int]] = []
    due = budget.spent
    with SatSolver(clauses, budget) as solver:
        solver.prefer((-shown).tolist())
        while (yield from solver.solving()):
            while True:
                is_true: Mask = solver.model(residual.num_variables)[residual.support]
                solver.add((-shown[is_true]).tolist())
                if not (yield from solver.solving((-shown[~is_true]).tolist())):
                    break
            found.append(shown[is_true].tolist())
            if budget.spent >= due:
                yield MinimalModels([Clauses.of(found)], is_whole=False)
                found, due = [], budget.spent + TICKS_BETWEEN_PAUSES
    yield MinimalModels([Clauses.of(found)], is_whole=True)
