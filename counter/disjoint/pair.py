"""A formula and its negation as two CNFs over shared inputs: what the dual searches take.

Negating a flat CNF clause by clause leaves little to propagate. So gates are recovered first and
kept on both sides, and only the other clauses, the constraints, are negated.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from bpe_core.arrays import Bytes, Mask, NativeFormula
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from counter.gates import Gates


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


def pair_of(gates: Gates, with_dual: bool = True) -> Pair:
    outputs, residual, circuit = gates.outputs, gates.defining(), gates.circuit
    kinds = np.full(residual.num_variables, Kind.IRRELEVANT, dtype=np.uint8)
    kinds[residual.support | residual.protected] = Kind.RELEVANT
    kinds[outputs] = Kind.ENCODING
    if residual.satisfiable is False:
        return Pair(residual, kinds, Side(Clauses.of([[]]), outputs), None)
    primal, dual = Side(Clauses(*circuit.encode(False)), outputs), None
    if with_dual:
        selectors = np.ones(circuit.num_constraints, dtype=np.bool_)
        dual = Side(Clauses(*circuit.encode(True)), np.concatenate((outputs, selectors)))
    return Pair(residual, kinds, primal, dual)
