"""`marginals`."""

from typing import TYPE_CHECKING

import numpy as np

from bpe.api.assumptions import Assumptions, asked
from bpe.api.load import Subject, as_subject, problem_of
from bpe.api.results.marginals import (
    BYTES_PER_MARGINAL,
    Marginals,
    as_marginals,
    in_order,
    is_exact,
)
from bpe.plans.marginals import marginals_of
from bpe_core.arrays import is_among
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.portions import check_room
from bpe_core.selection import Selection
from bpe_core.weights import NewWeights
from counter.question import Marginal, PartMarginals, Purpose, Question
from preproc.options import Options

if TYPE_CHECKING:
    from bpe.api.circuits.compiled import Compiled


def marginals(
    problem: Subject,
    *,
    assume: Assumptions = (),
    weights: NewWeights | None = None,
    columns: Selection | None = None,
    digits: int | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Marginals:
    """For each shown variable, the fraction of the count in which it is true.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        weights: New weights for this question, by literal or name. The others stay.
        columns: Give only these shown variables, in this order. Unlike a show set, it changes no
            probability.
        digits: Only so many significant digits need be right; up to 17, that may be far quicker. A
            marginal is still 0 or 1 only if the true one is. `None` asks for the exact fractions.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        `Marginals`: a `Fraction` by number or name. Under weights it is the variable's probability.

    Raises:
        InputError: The count is 0, or the input or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> marginals([[1, 2], [-1, 3]])
    {1: Fraction(1, 2), 2: Fraction(3, 4), 3: Fraction(3, 4)}
    """
    with limited(budget, timeout, memory, jobs) as budget:
        exact, subject = is_exact(digits), as_subject(problem, budget)
        by_variable = marginals_by_variable(
            subject, assume, columns, exact, preprocess, budget, weights
        )
        return as_marginals(by_variable, problem_of(subject), budget)


def marginals_by_variable(
    subject: "Problem | Compiled",
    assume: Assumptions,
    columns: Selection | None,
    exact: bool,
    preprocess: bool,
    budget: Budget,
    weights: NewWeights | None = None,
) -> dict[int, Marginal]:
    if not isinstance(subject, Problem):
        return subject._under(assume, weights, budget).marginals(columns, exact)
    problem = asked(subject, assume, weights, budget)
    problem._refuse_complex("marginals")
    if problem.show is None and columns is None:
        check_room(problem.num_inputs, BYTES_PER_MARGINAL, budget)
    printed = problem._columns(columns, budget)
    residual = Residual(problem if columns is None else problem._relevant_part(printed), budget)
    ordered = printed if columns is None else np.sort(printed)
    mentioned = residual.mentioned[is_among(residual.mentioned, ordered)]
    question = Question(Purpose.MARGINALS, mentioned, exact or residual.weights.has_negative)
    found = PartMarginals(None)
    if problem.multiplier:
        found = marginals_of(residual, question, Options() if preprocess else None, budget)
    assert found.by_variable is None or len(found.by_variable) == len(mentioned)
    return in_order(found, printed, budget)
