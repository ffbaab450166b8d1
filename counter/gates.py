"""The circuit that a CNF hides: its gates, and the other clauses, which are its constraints."""

import numpy as np

from bpe_core import _native
from bpe_core.arrays import Ints, Mask, NativeFormula, variables_of
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget

# Ticks for one reading of the gates; what is left when they run out counts as constraints.
_RECOVERY_TICKS = 1_000_000
_RECOVERY_TICKS_PER_LITERAL = 150
# A formula looks like a circuit if it has at most one constraint per this many clauses.
_CLAUSES_PER_CONSTRAINT = 10


class Gates:
    """The gates of a residual, which is left as it is. A protected variable is never an output.

    With `keep_hidden`, neither is a variable that the user hid.
    """

    def __init__(self, residual: Residual, budget: Budget, keep_hidden: bool = False) -> None:
        self._residual = residual
        self._ticks = _RECOVERY_TICKS + _RECOVERY_TICKS_PER_LITERAL * residual.size.literals
        derivable = ~(residual.uneven | residual.protected)
        if keep_hidden:
            is_input = residual.originals <= residual.problem.num_inputs
            derivable &= ~(is_input & residual.hidden)
        # Encoders tend to number a gate after its inputs, and inputs tend to occur most.
        self.circuit = self._recover(residual.originals, derivable, budget)
        if self.circuit.num_constraints > 1:
            occurrences = residual.clauses.occurrences(residual.num_variables).astype(np.int32)
            is_likely = _native.likely_outputs(residual.native(), budget.poll).view(np.bool_)
            ranks = np.where(is_likely, occurrences.max() - occurrences, -occurrences)
            other = self._recover(ranks, derivable, budget)
            if other.num_constraints < self.circuit.num_constraints:
                self.circuit = other

    @property
    def look_like_circuit(self) -> bool:
        most = max(1, len(self._residual.clauses) // _CLAUSES_PER_CONSTRAINT)
        return self.circuit.num_constraints <= most

    @property
    def outputs(self) -> Mask:
        return self.circuit.outputs().view(np.bool_)

    def defining(self) -> Residual:
        """A copy of the residual, in which the outputs are defined."""
        residual = self._residual.copy()
        residual.define(variables_of(self.outputs))
        return residual

    def in_order(self, budget: Budget) -> tuple[NativeFormula, Ints]:
        """The gates from the inputs on, then the constraints that they do not plainly imply.

        With that comes the output's literal in each clause of a gate.
        """
        places, outputs = self.circuit.clauses(self._ticks, budget.poll)
        return self._residual.clauses.reordered(places).native(
            self._residual.num_variables
        ), outputs

    def _recover(self, ranks: Ints, derivable: Mask, budget: Budget) -> _native.HiddenCircuit:
        residual = self._residual
        # All counted variables come before any hidden input, so that a counted output is a function
        # of counted inputs, and leaving it out of the count changes nothing.
        counted = residual.support | residual.protected
        groups = (counted & ~derivable, counted & derivable, ~counted)
        order = [variables_of(group)[np.argsort(ranks[group], kind="stable")] for group in groups]
        return _native.HiddenCircuit(
            residual.native(), np.concatenate(order), derivable, self._ticks, budget.poll
        )
