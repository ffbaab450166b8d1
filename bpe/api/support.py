"""`support`."""

import numpy as np

from bpe.api.read import ProblemLike, as_problem
from bpe_core.arrays import distinct, mask_of, variables_of
from bpe_core.errors import TimeLimitError
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.portions import BYTES_PER_LISTED, check_room, in_result
from preproc.options import Options, Preset
from preproc.pipeline import find_support


def support(
    problem: ProblemLike,
    *,
    preset: Preset = "default",
    max_conflicts: int | None = None,
    effort: float = 1,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> list[int]:
    """Shown variables whose values in a model fix those of all the shown variables.

    Weights play no part.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, or a python-sat
            formula.
        preset: "paper" runs the published B+E algorithms and nothing else.
        max_conflicts: The most clauses learnt in one check of whether a variable is defined; 0 is
            no bound.
        effort: Scales the work that preprocessing may do.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        Their numbers, in order. At the time limit it is the smallest such set so far.

    Raises:
        InputError: The input or an argument is wrong.
        LimitError: The memory limit was reached, or the time did not suffice to load the input.

    >>> support([[-3, 1], [-3, 2], [3, -1, -2]])
    [1, 2]
    """
    options = Options(preset, max_conflicts, effort=effort)
    with limited(budget, timeout, memory, jobs) as budget:
        problem = as_problem(problem, budget)
        show, mentioned = problem.show, distinct(np.abs(problem.clauses.literals))
        if show is None and problem.num_inputs < problem.num_variables:  # Gates are hidden.
            show = tuple(mentioned[mentioned <= problem.num_inputs].tolist())
        residual = Residual(Problem(problem.clauses, problem.num_variables, show=show), budget)
        try:
            find_support(residual, options, budget)
        except TimeLimitError:
            budget.progress.warn("the time limit was reached, so a smaller support may exist")
        if residual.satisfiable is False:
            return []
        inputs = [residual.originals[residual.support], *residual.free]
        if problem.show is None:
            check_room(problem.num_inputs - len(mentioned), BYTES_PER_LISTED, budget)
            is_mentioned = mask_of(mentioned[mentioned <= problem.num_inputs], problem.num_inputs)
            inputs.append(variables_of(~is_mentioned))
        return list(in_result(np.sort(np.concatenate(inputs)), budget))
