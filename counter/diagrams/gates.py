"""Engine `diagrams` on the input: the diagram of the circuit behind the clauses, gate by gate.

Fault trees and unrolled programs are far too wide for tables, and yet their function often has a
small diagram. It takes the input, since preprocessing dissolves the gates.
"""

import math
from fractions import Fraction

from bpe_core.budget import Budget
from counter.diagrams import _native
from counter.diagrams.race import Race
from counter.diagrams.weighing import Weighing
from counter.engine import Engine
from counter.options import SearchOptions
from counter.parts import Part
from counter.tally import Tally

# For finding the gates, and for the first layout.
_TICKS_PER_LITERAL, _BYTES_PER_LITERAL = 60, 250
# Most diagrams that end at all do so within these ticks, and within these times their promise.
# From there the claim falls with the third power, down to this part.
_PATIENCE, _PATIENCE_BY_PROMISE, _LEAST_CLAIM = 1e9, 4e9, 1 / 128


class GateByGate(Engine):
    # It takes only formulas of so many variables, with at most this share of constraints.
    least_variables, most_constraints = 50, 0.5

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        super().__init__(part, options, budget)
        self._has_given_up = self.residual.num_variables < self.least_variables
        self.release()

    def release(self) -> None:
        self._race: Race | None = None
        self._weighing: Weighing | None = None

    def remaining(self) -> float | None:
        if self._has_given_up:
            return math.inf
        return self._weighing.ticks if self._weighing else None

    def least_step(self) -> float:
        if self._race or self._weighing:
            return self.remaining() or 0
        return _TICKS_PER_LITERAL * self.residual.size.literals

    def claim(self) -> float:
        promise = (self._race and self._race.promise) or 1
        patience = min(_PATIENCE, _PATIENCE_BY_PROMISE * promise)
        return promise * max(_LEAST_CLAIM, (patience / max(self.budget.spent, patience)) ** 3)

    def step(self, ticks: float) -> Tally | None:
        if self.residual.satisfiable is False:
            return Tally(Fraction(0), False)
        if self._weighing:
            return self._weighing.tally(self.budget)
        if not self._race:
            self._race = self._start()
        elif built := self._race.run(ticks):
            self._weighing = Weighing(built, self._defined, self.error_bits)
            self._race = None
        self._has_given_up = not (self._weighing or (self._race and self._race.promise))
        return None

    def _start(self) -> Race | None:
        budget, size = self.budget, self.residual.size
        budget.spend(_TICKS_PER_LITERAL * size.literals)
        if _BYTES_PER_LITERAL * size.literals > budget.spare_bytes():
            return None
        gates = self.part.gates(budget)
        constraints = gates.circuit.num_constraints
        if constraints > self.most_constraints * size.clauses:
            return None
        self._defined = residual = gates.defining()
        counted = int(residual.support.sum())
        budget.progress.note(f"diagrams: {counted:,} inputs, {constraints:,} constraints")
        circuit = _native.Circuit(*gates.in_order(budget), ~residual.support, budget.raising_poll)
        return Race(circuit, budget)
