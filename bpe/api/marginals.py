"""`marginals`."""

from fractions import Fraction

from bpe.api.circuits.compiled import BYTES_PER_SHARE
from bpe.api.compile import compiled
from bpe.api.load import Subject, as_subject
from bpe.plans.attempt import Answer, carry_out
from bpe.plans.marginals import Shares, marginals_plan
from bpe.strategy.projection import projection
from bpe_core.budget import Budget, limited
from bpe_core.portions import check_room
from bpe_core.problem import Problem
from bpe_core.selection import Selection


def marginals(
    problem: Subject,
    *,
    assume: Selection = (),
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> dict[int, Fraction]:
    """For each shown variable, the exact share of the count in which it is true.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        assume: Literals to take as true: numbers or names, with a minus sign for not.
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
        subject = as_subject(problem, budget)
        if not isinstance(subject, Problem):
            return subject.marginals(assume=assume, budget=budget)
        subject._refuse_complex("marginals")
        subject = subject.assuming(assume)
        if subject.show is None:
            check_room(subject.num_inputs, BYTES_PER_SHARE, budget)
        return _from_formula(subject, preprocess, budget)


def _from_formula(problem: Problem, preprocess: bool, budget: Budget) -> Shares:
    def read(answer: Answer, protected: frozenset[int] | None, own: Budget) -> Shares:
        return compiled(problem, answer, protected).marginals(budget=own)

    plan = marginals_plan(problem, preprocess, read)
    outcome = carry_out(plan, projection(problem, budget), budget)
    assert outcome is not None  # The compiler never gives up.
    (answer,) = outcome.answers
    return answer.result if isinstance(answer.result, dict) else read(answer, None, budget)
