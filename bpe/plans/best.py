"""The plan of the heaviest models: each method of the count, with the largest term for each sum.

Every pass of preprocessing maps models one to one and keeps their weights. Only a free variable
must not be summed into the factor, so it gets its value with the parts.
"""

from collections.abc import Generator

import numpy as np

from bpe.plans.asking import ask
from bpe.plans.plan import Request
from bpe_core.arrays import Ints, Mask, variables_of
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import stepwise
from counter.dnnf.answers import heaviest
from counter.parts import Part
from counter.question import BEST, Listing
from preproc.options import Options


def heaviest_rows(
    residual: Residual, variables: Ints, options: Options | None, total: int, budget: Budget
) -> Mask:
    """Up to `total` models of weight above 0, as rows over the variables."""
    found = ask(
        "best", Request(question=BEST, preprocessing=options, total=total), residual, budget
    )
    if not found.has_weight:
        return np.zeros((0, len(variables)), dtype=np.bool_)
    parts = [found.free_models(BEST, budget), *found.results]
    rows = heaviest([part.descent for part in parts], total, budget)
    return found.completing([part.variables for part in parts], variables, budget)(rows)


@stepwise
def any_models(
    part: Part, request: Request, budget: Budget
) -> Generator[Listing | None, None, None]:
    """Where all models weigh the same, the first that a SAT solver finds will do."""
    residual = part.residual
    if residual.uneven.any() or residual.satisfiable is False:
        return
    support, variables = residual.support, variables_of(residual.support)
    models: list[Mask] = []
    with SatSolver(residual.clauses, budget) as solver:
        if residual.satisfiable:
            solver.prefer_values(residual.guess)
        while len(models) < request.total and (yield from solver.solving()):
            models.append(solver.model(residual.num_variables)[support])
            solver.add(np.where(models[-1], -variables, variables).tolist())
    rows = np.array(models, dtype=np.bool_).reshape(len(models), len(variables))
    yield Listing([Clauses.from_values(rows, variables)], residual)
