"""The plan of compiling."""

from collections.abc import Generator

import numpy as np

from bpe.plans.plan import On, Plan, Row
from bpe.plans.preprocessing import preprocessing
from bpe_core.arrays import Bytes
from bpe_core.budget import Budget
from bpe_core.residual import Residual
from bpe_core.scheduling.method import Steps
from counter.dnnf._native import Dnnf
from counter.dnnf.compiler import Compilation, roles_showing
from counter.parts import Part
from preproc.options import Options


def shown_roles(residual: Residual) -> Bytes:
    """Outputs that B+E left in the clauses are shown too, so that decisions leave a trace."""
    return roles_showing(np.isin(residual.originals, residual.problem.shown_variables()))


def _circuits(residual: Residual, budget: Budget) -> Generator[Dnnf | None, None, None]:
    compilation = Compilation.of(residual, shown_roles(residual), budget)
    while True:
        yield compilation.step()


def compiling_plan(preprocess: bool) -> Plan:
    def start(part: Part, budget: Budget) -> Steps[Dnnf]:
        return Steps(_circuits(part.residual, budget), budget)

    reducing = preprocessing(Options() if preprocess else None)
    return Plan("compile", "compiling", reducing, [Row("compiler", On.LATEST, 1, start)])
