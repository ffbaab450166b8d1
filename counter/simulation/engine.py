"""Simulation: if gates and parities compute all variables from a few inputs, try all their values.

It suits multipliers, whose diagrams are large in every order. Its cost is known before it starts.
"""

import math
import threading
from fractions import Fraction
from operator import add

import numpy as np

from bpe_core.arrays import Ints, mask_of, variables_of
from bpe_core.circuits.linear import Goal, Parities, eliminate
from bpe_core.clauses import Clauses
from bpe_core.runtime import vectors
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES
from bpe_core.wording import amount
from counter.engine import FEW_VARIABLES, Engine, Result
from counter.gates import Gates
from counter.question import PartMarginals, Trace
from counter.simulation import _native
from counter.tally import IntegerWeights

# With more, even a circuit of a few gates takes a day.
_MOST_INPUTS = 50
# Enough for a dense system of some thousands of rows.
_TICKS_FOR_PARITIES = 100_000_000


class _Blocks:
    """Those of one run, which threads take in order, and the sums over the finished ones."""

    def __init__(self, simulator: _native.Simulator, budget: Budget) -> None:
        self.simulator, self._budget = simulator, budget
        self.ticks_each = simulator.ticks_in_all / simulator.num_blocks
        self.untaken = self._unfinished = simulator.num_blocks
        self._lock = threading.Lock()
        self.counts: list[int] = []
        self.satisfiable = False

    def run(self, ticks: float) -> bool:
        """Whether this call has finished the last."""
        while ticks > 0 and (blocks := self._take(min(ticks, TICKS_BETWEEN_PAUSES))):
            counts, satisfiable, spent = self.simulator.run(blocks.start, blocks.stop, self._poll)
            self._budget.spend(spent)
            ticks -= spent
            with self._lock:
                self.counts = list(map(add, self.counts, counts)) or counts
                self.satisfiable |= satisfiable
                self._unfinished -= len(blocks)
                if not self._unfinished:
                    return True
        return False

    def _take(self, ticks: float) -> range:
        with self._lock:
            first = self.simulator.num_blocks - self.untaken
            size = min(self.untaken, math.ceil(ticks / self.ticks_each))
            self.untaken -= size
            return range(first, first + size)

    def _poll(self) -> bool:
        self._budget.progress.advance(1 - self._unfinished / self.simulator.num_blocks)
        return self._budget.raising_poll()


class Simulation(Engine):
    knows_its_end = True
    least_variables = FEW_VARIABLES
    _blocks: _Blocks | None = None
    _has_looked = False

    def remaining(self) -> float | None:
        if blocks := self._blocks:
            return blocks.untaken * blocks.ticks_each
        is_small = self.residual.num_variables < self.least_variables
        return math.inf if self._has_looked or is_small else None

    def promise(self) -> float | None:
        """Once there is a forecast, that alone speaks for it."""
        return 0 if self._has_looked else None

    def least_step(self) -> float:
        return blocks.ticks_each if (blocks := self._blocks) else self.ticks_to_load

    def cores(self) -> float:
        return blocks.untaken if (blocks := self._blocks) else 1

    def step(self, ticks: float) -> Result | None:
        if blocks := self._blocks:
            return self._result(blocks) if blocks.run(ticks) else None
        if not self._has_looked and (simulator := self._load()):
            self._blocks = _Blocks(simulator, self.budget)
        self._has_looked = True
        return None

    def _load(self) -> _native.Simulator | None:
        budget, total = self.budget, self.residual.num_variables
        budget.spend(self.ticks_to_load)
        if not self.fits_memory:
            return None
        gates = self.part.gates(budget)
        pivots, pivot_rows = self._pivots(gates)
        inputs = variables_of(~gates.outputs & ~mask_of(pivots, total))
        if len(inputs) > _MOST_INPUTS:
            return None
        budget.progress.note(f"simulation: {amount(len(inputs), 'input')}")
        budget.spend(self.ticks_to_load)
        self._defined = residual = gates.defining()
        residual.define(pivots[residual.support[pivots - 1]])
        self._weights = IntegerWeights(residual)
        simulator = _native.Simulator(
            *gates.in_order(budget),
            pivots,
            pivot_rows.native(total),
            inputs,
            residual.support,
            self._weights.weights,
            variables_of(self.question.wanted(residual) & self.question.is_for_marginals),
            vectors.widest_allowed(),
        )
        if not (self.question.is_count or self.question.is_for_marginals):
            if _native.BYTES_PER_BLOCK * simulator.num_blocks > budget.usable_bytes() / 2:
                return None
            simulator.keep_models()
        return simulator

    def _pivots(self, gates: Gates) -> tuple[Ints, Clauses]:
        """The inputs of the gates that parities define by the others, and their rows."""
        residual, outputs = self.residual, gates.outputs
        found = Parities.among(residual.clauses, residual.num_variables, self.budget)
        if not found or (~outputs).sum() - len(found.rows) > _MOST_INPUTS:
            return residual.originals[:0], Clauses.of([])
        may_be_defined = ~residual.uneven & ~residual.protected
        # So no row for an input holds a gate, and none for a shown input a hidden one.
        ranks = np.select([outputs, ~residual.support, may_be_defined], [1, 2, 3])
        solved = eliminate(found.rows, ranks, Goal.REDUCED, _TICKS_FOR_PARITIES, self.budget)
        is_input = ~outputs[solved.pivots - 1]
        return solved.pivots[is_input], solved.pivot_rows.select(is_input)

    def _result(self, blocks: _Blocks) -> Result | None:
        residual, budget, (count, *if_true) = self._defined, self.budget, blocks.counts
        if self.question.is_count:
            return self._weights.tally(count, blocks.satisfiable)
        if self.question.is_for_marginals:
            wanted = residual.originals[self.question.wanted(residual)].tolist()
            marginals = (Fraction(own, count) for own in if_true)
            return PartMarginals(dict(zip(wanted, marginals, strict=True)) if count else None)
        dnnf, ticks = blocks.simulator.to_dnnf(budget.usable_bytes(), budget.raising_poll)
        budget.spend(ticks)
        self._blocks = None
        return Trace(dnnf, residual) if dnnf else None
