"""`support`."""

import numpy as np

from bpe.api.read import ProblemLike, as_problem
from bpe_core.budget import Budget, limited
from bpe_core.errors import TimeLimitError
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from preproc.options import Options
from preproc.pipeline import Pipeline


def support(
    problem: ProblemLike,
    *,
    preset: str = "default",
    max_conflicts: int | None = None,
    effort: float = 1,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> list[int]:
    """Shown variables whose values in a model fix those of all the shown variables.

    Weights play no part. At the time limit the result is the smallest such set so far.

    >>> support([[-3, 1], [-3, 2], [3, -1, -2]])
    [1, 2]
    """
    options = Options(preset, max_conflicts, effort=effort)
    with limited(budget, timeout, memory, jobs) as budget:
        problem = as_problem(problem, budget).on_inputs()
        residual = Residual(
            Problem(problem.clauses, problem.num_variables, show=problem.show), budget
        )
        try:
            pipeline = Pipeline(residual, options, budget)
            pipeline.simplify()
            pipeline.find_support()
        except TimeLimitError:
            budget.progress.warn("the time limit was reached, so a smaller support may exist")
        if residual.satisfiable is False:
            return []
        inputs = (residual.originals[residual.support], *residual.free, residual.unused())
        variables: list[int] = np.sort(np.concatenate(inputs)).tolist()
        return variables
