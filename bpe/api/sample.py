"""`sample`."""

from typing import TYPE_CHECKING

from bpe.api.assumptions import Assumptions, asked
from bpe.api.load import Subject, as_subject, problem_of
from bpe.api.results.samples import Samples, checked_total
from bpe.plans.sampling import Population, population
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.seeds import as_seed
from bpe_core.selection import Selection
from bpe_core.weights import NewWeights
from preproc.options import Options

if TYPE_CHECKING:
    from bpe.api.circuits.compiled import Compiled


def sample(
    problem: Subject,
    n: int = 1,
    *,
    assume: Assumptions = (),
    weights: NewWeights | None = None,
    columns: Selection | None = None,
    seed: int | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Samples:
    """Independent assignments to the shown variables, in exact proportion to their weights.

    This call does about the work of a count. The samples are drawn as they are asked for.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        n: How many samples.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        weights: New weights for this question, by literal or name. The others stay.
        columns: Give only these shown variables, in this order. Unlike a show set, it changes no
            probability.
        seed: A whole number that repeats the random choices; by default they differ.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        `Samples`: an iterator of `n` lists of literals, each ordered by variable or as the
        `columns` are.

    Raises:
        InputError: There is no model, none has weight, a weight is negative, or an argument is
            wrong.
        LimitError: The time or memory limit was reached.

    >>> list(sample([[1, 2], [-1, 3]], 2, assume=[-3]))
    [[-1, 2, -3], [-1, 2, -3]]
    """
    total = checked_total(n)
    with limited(budget, timeout, memory, jobs) as budget:
        subject = as_subject(problem, budget)
        drawn = population_of(subject, assume, columns, seed, preprocess, budget, weights)
        return Samples(drawn, total, problem_of(subject), budget)


def population_of(
    subject: "Problem | Compiled",
    assume: Assumptions,
    columns: Selection | None,
    seed: int | None,
    preprocess: bool,
    budget: Budget,
    weights: NewWeights | None = None,
) -> Population:
    words = as_seed(seed)
    if isinstance(subject, Problem):
        problem = asked(subject, assume, weights, budget)
        problem._refuse_complex("sample")
        found = population(problem, columns, Options() if preprocess else None, words, budget)
    else:
        found = subject._under(assume, weights, budget).population(columns, words)
    budget.progress.stage("sampling")
    return found
