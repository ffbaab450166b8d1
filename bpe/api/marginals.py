"""`marginals`."""

from fractions import Fraction

import numpy as np

from bpe.api.circuits.shares import BYTES_PER_SHARE, as_fractions, in_order, is_exact
from bpe.api.load import Subject, as_subject
from bpe.plans.asking import Findings
from bpe.plans.attempt import carry_out
from bpe.plans.marginals import joined, marginals_plan
from bpe_core.arrays import is_among
from bpe_core.budget import Budget, limited
from bpe_core.portions import check_room
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.selection import Selection
from counter.question import Purpose, Question, Share, Shares
from preproc.options import Options


def marginals(
    problem: Subject,
    *,
    assume: Selection = (),
    columns: Selection | None = None,
    digits: int | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> dict[int, Fraction]:
    """For each shown variable, the share of the count in which it is true.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        assume: Literals to take as true: numbers or names, with a minus sign for not.
        columns: Give only these shown variables, in this order. Unlike a show set, it changes no
            probability.
        digits: Only so many significant digits need be right; up to 17, that may be far quicker. A
            share is still 0 or 1 only if the true one is. `None` asks for the exact fractions.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Fraction` by variable number. Under weights it is the variable's probability.

    Raises:
        InputError: The count is 0, or the input or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> marginals([[1, 2], [-1, 3]])
    {1: Fraction(1, 2), 2: Fraction(3, 4), 3: Fraction(3, 4)}
    """
    with limited(budget, timeout, memory, jobs) as budget:
        shares = shares_of(problem, assume, columns, is_exact(digits), preprocess, budget)
        return as_fractions(shares, budget)


def shares_of(
    given: Subject,
    assume: Selection,
    columns: Selection | None,
    exact: bool,
    preprocess: bool,
    budget: Budget,
) -> dict[int, Share]:
    subject = as_subject(given, budget)
    if not isinstance(subject, Problem):
        return subject._shares(assume, None, columns, exact, budget)
    subject._refuse_complex("marginals")
    problem = subject.assuming(assume)
    if problem.show is None and columns is None:
        check_room(problem.num_inputs, BYTES_PER_SHARE, budget)
    printed, residual = problem._columns(columns), Residual(problem, budget)
    mentioned = np.sort(printed[is_among(printed, residual.mentioned)])
    question = Question(Purpose.MARGINALS, mentioned, exact or residual.weights.has_negative)
    found = Shares(None)
    if problem.multiplier:
        plan = marginals_plan(question, Options() if preprocess else None)
        found = joined(Findings.of(carry_out(plan, residual, budget), question, budget), mentioned)
    assert found.by_variable is None or len(found.by_variable) == len(mentioned)
    return in_order(found, printed, budget)
