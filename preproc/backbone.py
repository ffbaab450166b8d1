"""The literals that are true in every model (Algorithm 2, line 1)."""

import numpy as np

from bpe_core.arrays import Mask, variables_of
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.sat import SatSolver
from preproc import _native, effort


def fix_backbone(residual: Residual, budget: Budget, *, bounded: bool = True) -> None:
    """Fix and propagate the backbone; if `bounded`, as much of it as the effort allows.

    The literals of one model are the candidates, and each further model strikes some off.
    """
    if not residual.num_variables:
        return
    ticks = effort.BACKBONE.of(residual) if bounded else effort.UNLIMITED
    with SatSolver(residual.clauses, budget, ticks) as solver:
        satisfiable = solver.solve()
        if satisfiable is None:
            return
        if satisfiable:
            residual.satisfiable = True
            units = _Backbone(residual, solver, bounded).find()
            proven = Clauses.from_columns(np.array(units, dtype=np.int32))
        else:
            proven = Clauses.of([[]])
    if len(proven):
        residual.propagate(proven + residual.clauses, budget)


class _Backbone:
    def __init__(self, residual: Residual, solver: SatSolver, bounded: bool) -> None:
        self._residual = residual
        self._solver = solver
        self._bounded = bounded
        self._walk = _native.ModelWalk(residual.native())
        self._first = solver.model(residual.num_variables)
        self._literals = np.where(self._first, 1, -1) * np.arange(1, residual.num_variables + 1)
        self._candidates = np.ones(residual.num_variables, dtype=np.bool_)

    def find(self) -> list[int]:
        solver, residual = self._solver, self._residual
        self._strike_off(self._first)
        backbone = []
        for variable in variables_of(self._candidates).tolist():
            if solver.exhausted:
                break
            if not self._candidates[variable - 1]:
                continue
            literal = int(self._literals[variable - 1])
            answer = solver.solve([-literal], effort.BACKBONE_CONFLICTS if self._bounded else None)
            self._candidates[variable - 1] = False
            if answer:
                self._strike_off(solver.model(residual.num_variables))
            elif answer is not None:
                backbone.append(literal)
                solver.add([literal])
        return backbone

    def _strike_off(self, model: Mask) -> None:
        flippable = self._walk.flippable(model).view(np.bool_)
        self._candidates &= (model == self._first) & ~flippable
        if self._bounded:
            # Two models that differ in one variable alone also show that nothing defines it.
            self._residual.settled |= flippable
        # The next model should strike off as many candidates as it can.
        self._solver.prefer((-self._literals[self._candidates]).tolist())
