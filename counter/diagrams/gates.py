"""Engine `diagrams` on the input: the diagram of the circuit behind the clauses, gate by gate.

Fault trees and unrolled programs are far too wide for tables, and yet their function often has a
small diagram. It takes the input, since preprocessing dissolves the gates.
"""

import math
from fractions import Fraction

from bpe_core.budget import Budget
from bpe_core.scheduling.method import Steps
from bpe_core.wording import amount
from counter.diagrams import _native
from counter.diagrams.marginals import gate_shares
from counter.diagrams.race import Race
from counter.diagrams.weighing import Weighing
from counter.engine import Engine, Result
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import Shares, Trace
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
        self._shares: Steps[Shares] | None = None

    def remaining(self) -> float | None:
        if self._has_given_up:
            return math.inf
        return self._weighing.ticks if self._weighing else None

    def least_step(self) -> float:
        if self._race or self._weighing or self._shares:
            return self.remaining() or 0
        return _TICKS_PER_LITERAL * self.residual.size.literals

    def claim(self) -> float:
        promise = (self._race and self._race.promise) or 1
        patience = min(_PATIENCE, _PATIENCE_BY_PROMISE * promise)
        return promise * max(_LEAST_CLAIM, (patience / max(self.budget.spent, patience)) ** 3)

    def step(self, ticks: float) -> Result | None:
        if self.residual.satisfiable is False:
            return Tally(Fraction(0), False)
        if self._weighing:
            return self._weighing.tally(self.budget)
        if self._shares:
            shares = self._shares.step(ticks)
            self._has_given_up = self._shares.has_ended
            return shares
        if not self._race:
            self._race = self._start()
        elif built := self._race.run(ticks):
            self._race = None
            return self._go_on_from(built)
        self._has_given_up = not (self._race and self._race.promise)
        return None

    def _go_on_from(self, built: _native.Builder) -> Trace | None:
        residual, question, budget = self._defined, self.question, self.budget
        if self.only_counts:
            self._weighing = Weighing(built, residual, self.error_bits)
        elif (question.wanted(residual) & ~residual.support).any():
            self._shares = Steps(
                gate_shares(built, self._gates, residual, question, budget), budget
            )
        else:
            return Trace(built.to_dnnf(), residual)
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
        budget.progress.note(
            f"diagrams: {amount(counted, 'input')}, {amount(constraints, 'constraint')}"
        )
        self._gates = gates.in_order(budget)
        circuit = _native.Circuit(*self._gates, ~residual.support, budget.raising_poll)
        return Race(circuit, budget)
