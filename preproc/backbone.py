"""The literals that are true in every model (Algorithm 2, line 1)."""

from collections.abc import Generator, Iterator

import numpy as np

from bpe_core.arrays import Mask, variables_of
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver
from preproc import _native, effort
from preproc.listing import settle_by_listing


def fix_backbone(residual: Residual, budget: Budget, *, bounded: bool = True) -> Iterator[None]:
    """Fix and propagate the backbone; if `bounded`, as much of it as the effort allows.

    The literals of one model are the candidates, and each further model strikes some off. What
    Minisat finds too hard goes to CaDiCaL, which lists models.
    """
    if not residual.num_variables:
        return
    ticks = effort.UNBOUNDED
    if bounded:
        ticks = effort.Earnings.of(effort.BACKBONE.of(residual, budget), residual.num_variables)
    units: list[int] = []
    doubtful = residual.originals
    with SatSolver(residual.clauses, budget, ticks.start) as solver:
        if residual.satisfiable:
            solver.prefer_values(residual.guess)
        satisfiable = yield from solver.solving(
            [], effort.FIRST_MODEL_CONFLICTS if bounded else None
        )
        if satisfiable:
            residual.satisfiable = True
            if bounded:
                ticks = ticks.with_more(effort.BACKBONE_PER_FIRST_MODEL * solver.spent)
                solver.ticks = ticks.start
            units, too_hard = yield from _Backbone(residual, solver, bounded).find(ticks)
            doubtful = doubtful[too_hard]
        elif satisfiable is False:
            doubtful = doubtful[:0]
    proven = Clauses.of([[]] if satisfiable is False else [[unit] for unit in units])
    if len(proven):
        residual.propagate(proven + residual.clauses, budget)
    yield from settle_by_listing(residual, budget, np.isin(residual.originals, doubtful))


class _Backbone:
    def __init__(self, residual: Residual, solver: SatSolver, bounded: bool) -> None:
        self._residual = residual
        self._solver = solver
        self._bounded = bounded
        self._walk = _native.ModelWalk(residual.native())
        self._first = residual.guess = solver.model(residual.num_variables)
        self._literals = np.where(self._first, 1, -1) * np.arange(1, residual.num_variables + 1)
        self._candidates = np.ones(residual.num_variables, dtype=np.bool_)

    def find(self, ticks: effort.Earnings) -> Generator[None, None, tuple[list[int], Mask]]:
        """Literals of the backbone, and the candidates that were too hard to decide."""
        solver, residual = self._solver, self._residual
        self._strike_off(self._first)
        backbone: list[int] = []
        failures = 0
        for variable in variables_of(self._candidates).tolist():
            if solver.exhausted or failures >= effort.BACKBONE_FAILURES + len(backbone):
                break
            if not self._candidates[variable - 1]:
                continue
            literal = int(self._literals[variable - 1])
            answer = yield from solver.solving(
                [-literal], effort.BACKBONE_CONFLICTS if self._bounded else None
            )
            if answer is None:
                failures += not solver.exhausted
            elif answer:
                self._strike_off(solver.model(residual.num_variables))
            else:
                self._candidates[variable - 1] = False
                backbone.append(literal)
                solver.add([literal])
                solver.ticks = ticks.after(len(backbone))
        return backbone, self._candidates & (failures > 0)

    def _strike_off(self, model: Mask) -> None:
        flippable = self._walk.flippable(model).view(np.bool_)
        self._candidates &= (model == self._first) & ~flippable
        if self._bounded:
            # Two models that differ in one variable alone also show that nothing defines it.
            self._residual.settled |= flippable
        # The next model should strike off as many candidates as it can.
        self._solver.prefer((-self._literals[self._candidates]).tolist())
