"""All literals that hold in every model, and all that are equal in every model."""

from dataclasses import dataclass, field

import numpy as np

from bpe_core.arrays import Mask, variables_of
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.sat import StrongSolver, first_model
from preproc import _native, effort


@dataclass
class Implied:
    """It is filled as things are proved, so it is right also after a limit was reached."""

    satisfiable: bool | None = None
    units: set[int] = field(default_factory=set)
    # For each variable but the first of its class, the literal of that one which it equals.
    leaders: dict[int, int] = field(default_factory=dict)
    model: Mask | None = None

    def find(self, clauses: Clauses, wanted: Mask, with_equal: bool, budget: Budget) -> None:
        """Of the `wanted` variables. SAT sweeping decides most, and CaDiCaL the rest."""
        self.model = first_model(clauses, len(wanted), budget)
        self.satisfiable = self.model is not None
        if self.model is None:
            return
        is_open = self._sweep(clauses, wanted, with_equal, effort.BACKBONE_CONFLICTS, budget)
        if is_open.any():
            self._decide(self.with_units(clauses), is_open, budget)
            if with_equal:
                self._sweep(self.with_units(clauses), wanted, True, 2**63, budget)

    def with_units(self, clauses: Clauses) -> Clauses:
        return Clauses.from_columns(np.array(sorted(self.units), dtype=np.int32)) + clauses

    def _sweep(
        self, clauses: Clauses, wanted: Mask, with_equal: bool, conflicts: int, budget: Budget
    ) -> Mask:
        """Returns the variables that were too hard."""
        assert self.model is not None
        formula, oracle = clauses.native(len(wanted)), (self.model, conflicts)
        proven, is_open = _native.implied(formula, wanted, with_equal, oracle, budget.poll)
        budget.spend(_native.take_ticks())
        self.leaders = {}
        for first, *second in Clauses(*proven):
            if not second:
                self.units.add(first)
            elif first < 0:
                self.leaders[-first] = second[0]
        if is_open.any():
            budget.check()
        return is_open.view(np.bool_)

    def _decide(self, clauses: Clauses, is_open: Mask, budget: Budget) -> None:
        assert self.model is not None
        with StrongSolver(clauses, budget) as solver:
            for variable in variables_of(is_open).tolist():
                literal = variable if self.model[variable - 1] else -variable
                if not is_open[variable - 1]:
                    continue
                if solver.solve([-literal]):
                    is_open &= solver.model(len(is_open)) == self.model
                else:
                    self.units.add(literal)
                    solver.add([literal])
