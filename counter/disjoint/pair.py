"""A formula and its negation as two CNFs over shared inputs: what the dual searches take.

Negating a flat CNF clause by clause leaves little to propagate. So gates are recovered first and
kept on both sides, and only the other clauses, the constraints, are negated.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from bpe_core.arrays import Bytes, Ints, Mask, NativeFormula, variables_of
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from counter.disjoint import _native

# Ticks for one reading of the gates; what is left when they run out counts as constraints.
_RECOVERY_TICKS = 1_000_000
_RECOVERY_TICKS_PER_LITERAL = 50
# A formula looks like a circuit if it has at most one constraint per this many clauses.
_CLAUSES_PER_CONSTRAINT = 10


class Kind(IntEnum):
    """The sets X, Y and S of Möhle and Biere."""

    RELEVANT = 0
    IRRELEVANT = 1
    ENCODING = 2


class Side(NamedTuple):
    clauses: Clauses
    # By variable: those that belong to this side alone, which it may forget.
    own: Mask

    def native(self) -> NativeFormula:
        return self.clauses.native(len(self.own))


class Pair(NamedTuple):
    # Has the pair's numbering and weights, and the factor for what is outside it.
    residual: Residual
    kinds: Bytes
    primal: Side
    dual: Side | None

    def native(self) -> tuple[NativeFormula, NativeFormula | None, Bytes]:
        return self.primal.native(), None if self.dual is None else self.dual.native(), self.kinds


class Gates:
    """The gates of a residual, which is left as it is. A protected variable is never an output.

    With `keep_hidden`, neither is a variable that the user hid.
    """

    def __init__(self, residual: Residual, budget: Budget, keep_hidden: bool = False) -> None:
        self._residual = residual
        derivable = ~(residual.uneven | residual.protected)
        if keep_hidden:
            is_input = residual.originals <= residual.problem.num_inputs
            derivable &= ~(is_input & residual.hidden)
        # Encoders tend to number a gate after its inputs, and inputs tend to occur most.
        self._circuit = self._recover(residual.originals, derivable, budget)
        if self._circuit.num_constraints > 1:
            occurrences = residual.clauses.occurrences(residual.num_variables).astype(np.int32)
            other = self._recover(-occurrences, derivable, budget)
            if other.num_constraints < self._circuit.num_constraints:
                self._circuit = other

    @property
    def look_like_circuit(self) -> bool:
        most = max(1, len(self._residual.clauses) // _CLAUSES_PER_CONSTRAINT)
        return self._circuit.num_constraints <= most

    def pair(self, with_dual: bool = True) -> Pair:
        outputs = self._circuit.outputs().view(np.bool_)
        residual = self._residual.copy()
        residual.define(variables_of(outputs))
        kinds = np.full(residual.num_variables, Kind.IRRELEVANT, dtype=np.uint8)
        kinds[residual.support | residual.protected] = Kind.RELEVANT
        kinds[outputs] = Kind.ENCODING
        if residual.satisfiable is False:
            return Pair(residual, kinds, Side(Clauses.of([[]]), outputs), None)
        primal, dual = Side(Clauses(*self._circuit.encode(False)), outputs), None
        if with_dual:
            selectors = np.ones(self._circuit.num_constraints, dtype=np.bool_)
            dual = Side(Clauses(*self._circuit.encode(True)), np.concatenate((outputs, selectors)))
        return Pair(residual, kinds, primal, dual)

    def _recover(self, ranks: Ints, derivable: Mask, budget: Budget) -> _native.HiddenCircuit:
        residual = self._residual
        # All counted variables come before any hidden input, so that a counted output is a function
        # of counted inputs, and leaving it out of the count changes nothing.
        counted = residual.support | residual.protected
        groups = (counted & ~derivable, counted & derivable, ~counted)
        order = [variables_of(group)[np.argsort(ranks[group], kind="stable")] for group in groups]
        ticks = _RECOVERY_TICKS + _RECOVERY_TICKS_PER_LITERAL * len(residual.clauses.literals)
        return _native.HiddenCircuit(
            residual.native(), np.concatenate(order), derivable, ticks, budget.poll
        )
