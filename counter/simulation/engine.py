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
from bpe_core.scheduling.method import PATIENCE, TICKS_BETWEEN_PAUSES
from bpe_core.wording import amount
from counter.engine import FEW_VARIABLES, Engine, Result
from counter.gates import Gates
from counter.question import PartMarginals, Trace
from counter.simulation import _native
from counter.tally import IntegerWeights

# With more, even a circuit of a few gates takes a day.
_MOST_INPUTS = 50


class Simulation(Engine):
    least_variables = FEW_VARIABLES
    _simulator: _native.Simulator | None = None
    _has_looked = False

    def remaining(self) -> float | None:
        if simulator := self._simulator:
            return (simulator.num_blocks - self._next_block) * self._ticks_per_block
        is_small = self.residual.num_variables < self.least_variables
        return math.inf if self._has_looked or is_small else None

    def promise(self) -> float | None:
        """Once there is a forecast, that alone speaks for it."""
        return 0 if self._has_looked else None

    def least_step(self) -> float:
        return self._ticks_per_block if self._simulator else self.ticks_to_load

    def cores(self) -> float:
        return simulator.num_blocks - self._next_block if (simulator := self._simulator) else 1

    def step(self, ticks: float) -> Result | None:
        if not self._has_looked:
            self._simulator, self._has_looked = self._load(), True
            return None
        while ticks > 0 and (simulator := self._simulator):
            if not (blocks := self._take(min(ticks, TICKS_BETWEEN_PAUSES), simulator.num_blocks)):
                break
            counts, satisfiable, spent = simulator.run(blocks.start, blocks.stop, self._poll)
            self.budget.spend(spent)
            ticks -= spent
            with self._lock:
                self._counts = list(map(add, self._counts, counts))
                self._satisfiable |= satisfiable
                self._blocks_done += len(blocks)
                if self._blocks_done == simulator.num_blocks:
                    return self._result(simulator)
        return None

    def _take(self, ticks: float, total: int) -> range:
        with self._lock:
            first = self._next_block
            self._next_block = min(first + math.ceil(ticks / self._ticks_per_block), total)
            self._fraction_done = first / total
            return range(first, self._next_block)

    def _poll(self, _: float) -> bool:
        self.budget.progress.advance(self._fraction_done)
        return self.budget.raising_poll()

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
        self._defined = residual = gates.defining()
        residual.define(pivots[residual.support[pivots - 1]])
        self._weights, wanted = IntegerWeights(residual), self.question.wanted(residual)
        budget.spend(self.ticks_to_load)
        simulator = _native.Simulator(
            *gates.in_order(budget),
            *(pivots, pivot_rows.native(total), inputs, residual.support),
            *(self._weights.weights, variables_of(wanted), vectors.widest_allowed()),
        )
        if self._needs_models:
            if _native.BYTES_PER_BLOCK * simulator.num_blocks > budget.usable_bytes() / 2:
                return None
            simulator.keep_models()
        self._lock, self._counts = threading.Lock(), [0] * (1 + int(wanted.sum()))
        self._next_block, self._blocks_done, self._satisfiable = 0, 0, False
        self._ticks_per_block = simulator.ticks_in_all / simulator.num_blocks
        budget.progress.note(f"simulation: {amount(len(inputs), 'input')}")
        return simulator

    @property
    def _needs_models(self) -> bool:
        return not (self.question.is_count or self.question.is_for_marginals)

    def _pivots(self, gates: Gates) -> tuple[Ints, Clauses]:
        """The inputs of the gates that parities define by the others, and their rows."""
        residual, outputs = self.residual, gates.outputs
        found = Parities.among(residual.clauses, residual.num_variables, self.budget)
        if not found or (~outputs).sum() - len(found.rows) > _MOST_INPUTS:
            return residual.originals[:0], Clauses.of([])
        # So no row for an input holds a gate, and none for a shown input a hidden one.
        ranks = np.select([outputs, ~residual.support, ~residual.uneven], [1, 2, 3])
        solved = eliminate(found.rows, ranks, Goal.REDUCED, int(PATIENCE) // 10, self.budget)
        is_input = ~outputs[solved.pivots - 1]
        return solved.pivots[is_input], solved.pivot_rows.select(is_input)

    def _result(self, simulator: _native.Simulator) -> Result | None:
        residual, (count, *if_true) = self._defined, self._counts
        if self.question.is_count:
            return self._weights.tally(count, self._satisfiable)
        if self.question.is_for_marginals:
            wanted = residual.originals[self.question.wanted(residual)].tolist()
            marginals = (Fraction(own, count) for own in if_true)
            return PartMarginals(dict(zip(wanted, marginals, strict=True)) if count else None)
        dnnf, ticks = simulator.to_dnnf(self.budget.usable_bytes(), self.budget.raising_poll)
        self.budget.spend(ticks)
        self._simulator = None
        return dnnf and Trace(dnnf, residual)
