"""The plan of the heaviest models: each method of the count, with the largest term for each sum.

Every pass of preprocessing maps models one to one and keeps their weights. Only a free variable
must not be summed into the factor, so it gets its value with the parts.
"""

from collections.abc import Generator

import numpy as np

from bpe.plans.asking import Findings, asking_plan
from bpe.plans.attempt import carry_out
from bpe.plans.plan import On, Plan, Row
from bpe_core.arrays import Mask, variables_of
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import Steps
from counter.dnnf.answers import heaviest
from counter.parts import Part
from counter.question import BEST, Listing
from preproc.options import Options
from preproc.output.completion import Completion


def best_plan(options: Options | None, total: int) -> Plan:
    """It answers for the `total` heaviest models."""

    def start(part: Part, budget: Budget) -> Steps[Listing]:
        return Steps(_any_models(part.residual, total, budget), budget)

    rows = [Row("any models", on, 2, start) for on in (On.INPUT, On.LATEST)]
    return asking_plan(BEST, options, rows)


def heaviest_rows(residual: Residual, plan: Plan, total: int, budget: Budget) -> Mask:
    """Up to `total` models of weight above 0, as rows over the shown variables."""
    found = Findings.of(carry_out(plan, residual, budget), BEST, budget)
    shown = residual.problem.shown_variables()
    if not found.has_weight:
        return np.zeros((0, len(shown)), dtype=np.bool_)
    parts = [found.free_models(BEST, budget), *found.results]
    variables = np.concatenate([part.variables for part in parts])
    given = np.flatnonzero(variables)
    rows = heaviest([part.descent for part in parts], total, budget)[:, given]
    return Completion(found.outside, variables[given], shown, budget).complete(rows)


def _any_models(
    residual: Residual, total: int, budget: Budget
) -> Generator[Listing | None, None, None]:
    """Where all models weigh the same, the first that a SAT solver finds will do."""
    if residual.uneven.any() or residual.satisfiable is False:
        return
    support, variables = residual.support, variables_of(residual.support)
    models: list[Mask] = []
    with SatSolver(residual.clauses, budget) as solver:
        if residual.satisfiable:
            solver.prefer_values(residual.guess)
        while len(models) < total and (yield from solver.solving()):
            models.append(solver.model(residual.num_variables)[support])
            solver.add(np.where(models[-1], -variables, variables).tolist())
    rows = np.array(models, dtype=np.bool_).reshape(len(models), len(variables))
    yield Listing([Clauses.from_values(rows, variables)], residual)
