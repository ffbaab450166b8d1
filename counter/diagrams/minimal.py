"""The minimal models of a circuit, from its diagram; see native/minimal.hpp."""

import math
from collections.abc import Generator
from functools import partial

from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES, stepwise
from counter.diagrams import _native
from counter.diagrams.gates import race_of_orders
from counter.engine import TICKS_PER_LITERAL
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import MinimalModels

_LITERALS_PER_BATCH = 2**16


@stepwise
def minimal_sets(
    part: Part, options: SearchOptions, budget: Budget
) -> Generator[MinimalModels | None, None, None]:
    residual, gates = part.residual, part.gates(budget)
    circuit = _native.AndGraph(
        *gates.in_order(budget), ~residual.support, True, budget.raising_poll
    )
    race = race_of_orders(circuit, TICKS_PER_LITERAL * residual.size.literals, budget)
    try:
        while not (built := race.step(TICKS_BETWEEN_PAUSES)):
            if race.remaining() == math.inf:
                return
            yield None
    finally:
        race.close()
    sets = _native.MinimalSets(built, options.question.most_size, budget.raising_poll)
    halt = _native.Halt.TICKS
    while halt is _native.Halt.TICKS:
        before = sets.ticks
        halt = sets.run(TICKS_BETWEEN_PAUSES, budget.usable_bytes(sets.bytes))
        budget.spend(sets.ticks - before)
        yield None
    if halt is _native.Halt.NONE:
        batches = (Clauses(*batch) for batch in iter(partial(sets.take, _LITERALS_PER_BATCH), None))
        yield MinimalModels(batches, is_whole=True)
