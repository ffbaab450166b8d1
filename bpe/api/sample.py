"""`sample`."""

from collections.abc import Iterator

from bpe.api.circuits.samples import checked_total, literal_lists
from bpe.api.load import Subject, as_subject
from bpe.plans.sampling import Population, population, sampling_plan
from bpe_core.budget import Budget, limited
from bpe_core.problem import Problem
from bpe_core.seeds import as_seed
from bpe_core.selection import Selection
from preproc.options import Options


def sample(
    problem: Subject,
    n: int = 1,
    *,
    assume: Selection = (),
    columns: Selection | None = None,
    seed: int | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Iterator[list[int]]:
    """Independent assignments to the shown variables, in exact proportion to their weights.

    This call does about the work of a count. The samples are drawn as they are asked for.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        n: How many samples.
        assume: Literals to take as true: numbers or names, with a minus sign for not.
        columns: Give only these shown variables, in this order. Unlike a show set, it changes no
            probability.
        seed: A whole number that repeats the random choices; by default they differ.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        An iterator of `n` lists of literals, each ordered by variable or as the `columns` are.

    Raises:
        InputError: There is no model, none has weight, a weight is negative, or an argument is
            wrong.
        LimitError: The time or memory limit was reached.

    >>> list(sample([[1, 2], [-1, 3]], 2, assume=[-3]))
    [[-1, 2, -3], [-1, 2, -3]]
    """
    total = checked_total(n)
    with limited(budget, timeout, memory, jobs) as budget:
        return literal_lists(
            population_of(problem, assume, columns, seed, preprocess, budget), total
        )


def population_of(
    given: Subject,
    assume: Selection,
    columns: Selection | None,
    seed: int | None,
    preprocess: bool,
    budget: Budget,
) -> Population:
    words, subject = as_seed(seed), as_subject(given, budget)
    if isinstance(subject, Problem):
        subject._refuse_complex("sample")
        plan = sampling_plan(Options() if preprocess else None, words, budget)
        found = population(subject.assuming(assume), columns, plan, words, budget)
    else:
        found = subject._population(assume, None, columns, words, budget)
    budget.progress.stage("sampling")
    return found
