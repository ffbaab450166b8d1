"""`best`."""

from bpe.api.assumptions import Assumptions, asked
from bpe.api.load import Subject, as_subject
from bpe.api.results.best import RANKING, Best, ranked
from bpe.api.results.samples import checked_total
from bpe.plans.asking import BYTES_PER_DRAWN
from bpe.plans.best import heaviest_rows
from bpe.plans.sampling import refuse_negative_in
from bpe_core.arrays import Mask
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.portions import check_room
from bpe_core.selection import Selection
from bpe_core.weights import NewWeights
from preproc.options import Options


def best(
    problem: Subject,
    n: int = 1,
    *,
    assume: Assumptions = (),
    weights: NewWeights | None = None,
    columns: Selection | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> list[Best]:
    """The heaviest assignments to the shown variables that extend to a model.

    Under probabilities the first is the most probable explanation. Ties fall either way, and
    weights that agree in their first 20 digits may count as tied.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        n: How many, if there are so many.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        weights: New weights for this question, by literal or name. The others stay.
        columns: Give only these shown variables, in this order. The weights stay the same.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A list of `Best`, the heaviest first.

    Raises:
        InputError: There is no model, a weight is negative or complex, or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> best(Problem([[1, 2]], weights={1: 0.1, -1: 0.9, 2: 0.2, -2: 0.8}))
    [Best(weight=Fraction(9, 50), model=[-1, 2])]
    """
    total = checked_total(n)
    with limited(budget, timeout, memory, jobs) as budget:
        subject = as_subject(problem, budget)
        if not isinstance(subject, Problem):
            return subject.best(
                total, assume=assume, weights=weights, columns=columns, budget=budget
            )
        problem = asked(subject, assume, weights, budget)
        problem._refuse_complex("best")
        return _from_formula(problem, total, columns, preprocess, budget)


def _from_formula(
    problem: Problem, total: int, columns: Selection | None, preprocess: bool, budget: Budget
) -> list[Best]:
    refuse_negative_in(problem, RANKING)
    residual = Residual(problem, budget)
    check_room(residual.num_unused, BYTES_PER_DRAWN, budget)

    def rows_of(is_weighted: bool, count: int) -> Mask:
        own = residual
        if not is_weighted:
            plain = Problem(
                problem.clauses,
                problem.num_variables,
                show=problem.show,
                num_inputs=problem.num_inputs,
            )
            own = Residual(plain, budget)
        return heaviest_rows(own, weighing, Options() if preprocess else None, count, budget)

    weighing, printed = problem._weighing(budget), problem._columns(columns, budget)
    weights = problem._weight_arrays()
    return ranked(rows_of, total, weighing, printed, weights, problem.multiplier, budget)
