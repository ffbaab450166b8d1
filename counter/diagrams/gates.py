"""Engine `diagrams` on the input: the diagram of the circuit behind the clauses, gate by gate.

Fault trees and unrolled programs are far too wide for tables, and yet their function often has a
small diagram. It takes the input, since preprocessing dissolves the gates.
"""

import math
from fractions import Fraction
from functools import partial

from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import Steps
from bpe_core.wording import amount
from counter.diagrams import _native
from counter.diagrams.marginals import gate_marginals
from counter.diagrams.orders import InOrder, Race
from counter.diagrams.weighing import Weighing
from counter.engine import FEW_VARIABLES, Engine, Result
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import PartMarginals, Trace
from counter.tally import Tally

# An order promises all it can if it has lately done this fraction of the steps that were left. The
# last steps cost most, but it does so too with only this fraction of all steps left.
_QUICK_PACE, _FEW_STEPS = 0.6, 0.12


class _Building(InOrder[_native.Builder]):
    def promise(self) -> float:
        if not (lately := self._lately()):
            return 1
        _, done, left = lately
        pace, few = (1 + done) / (1 + done + left), _FEW_STEPS * self._log[0][1]
        fewest = min((o._log[-1][1] for o in self._race.orders if o._log), default=left)
        behind = math.sqrt((1 + fewest) / (1 + left))
        return behind * min(1, max(pace / _QUICK_PACE, few / (1 + left)))


class GateByGate(Engine):
    # It takes only formulas of so many variables, with at most this fraction of constraints.
    least_variables, most_constraints = FEW_VARIABLES, 0.5

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        super().__init__(part, options, budget)
        self._has_given_up = self.residual.num_variables < self.least_variables
        self._race: Race[_native.Builder] | None = None
        self.release()

    def release(self) -> None:
        self.close()
        self._weighing: Weighing | None = None
        self._marginals: Steps[PartMarginals] | None = None

    def close(self) -> None:
        if self._race:
            self._race.close()
        self._race = None

    def remaining(self) -> float | None:
        if self._has_given_up:
            return math.inf
        return self._weighing.ticks if self._weighing else None

    def least_step(self) -> float:
        return self.remaining() or self.ticks_to_load

    def promise(self) -> float:
        return race.promise() if (race := self._race) else 1

    def step(self, ticks: float) -> Result | None:
        if self.residual.satisfiable is False:
            return Tally(Fraction(0), False)
        if self._weighing:
            return self._weighing.tally(self.budget)
        if self._marginals:
            marginals = self._marginals.step(ticks)
            self._has_given_up = self._marginals.has_ended
            return marginals
        if not self._race:
            self._race = self._start()
        elif built := self._race.step(ticks):
            self.close()
            return self._go_on_from(built)
        self._has_given_up = not self._race or self._race.remaining() == math.inf
        return None

    def _go_on_from(self, built: _native.Builder) -> Trace | None:
        residual, question, budget = self._defined, self.question, self.budget
        if self.question.is_count:
            self._weighing = Weighing(built, residual, self.error_bits)
        elif (question.wanted(residual) & ~residual.support).any():
            self._marginals = Steps(
                gate_marginals(built, self._gates, residual, question, budget), budget
            )
        else:
            return Trace(built.to_dnnf(), residual)
        return None

    def _start(self) -> Race[_native.Builder] | None:
        budget, size = self.budget, self.residual.size
        budget.spend(self.ticks_to_load)
        if not self.fits_memory:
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
        self._gates, is_whole = gates.in_order(budget), self.question.needs_decisions
        circuit = _native.AndGraph(*self._gates, ~residual.support, is_whole, budget.raising_poll)
        return race_of_orders(circuit, self.ticks_to_load, budget)


def race_of_orders(
    circuit: _native.AndGraph, ticks_to_load: float, budget: Budget
) -> Race[_native.Builder]:
    tried: set[bytes] = set()

    def load(order: _native.Order) -> _native.Builder | None:
        builder = _native.Builder(circuit, order, budget.raising_poll)
        is_new = (leaves := builder.leaves().tobytes()) not in tried
        tried.add(leaves)
        return builder if is_new else None

    loads = {order.name.lower(): partial(load, order) for order in _native.Order}
    return Race(_Building, loads, ticks_to_load, budget)
