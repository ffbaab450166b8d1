"""`cover`."""

import numpy as np

from bpe.api.assumptions import Assumptions, asked
from bpe.api.labels import variable_labels
from bpe.api.read import ProblemLike, as_problem
from bpe_core.arrays import Ints
from bpe_core.errors import InputError, leaving
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.seeds import as_seed
from bpe_core.selection import Selection
from preproc.cover import STRENGTHS, Covering


class Cover(list[list[int]]):
    """Models, each a list of literals, that together hold combinations of literals.

    Attributes:
        columns: For each place in a model, its variable's name, or its number if it has none.
        covered: How many combinations they hold.
        valid: How many any model holds, which is `covered`. At a limit, it is only an upper bound.
    """

    columns: list[str | int]
    covered: int
    valid: int


def cover(
    problem: ProblemLike,
    strength: int = 2,
    *,
    assume: Assumptions = (),
    columns: Selection | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Cover:
    """A few models that hold every combination of shown literals that any model holds.

    It needs no count, and weights play no part.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, or a python-sat
            formula.
        strength: How many literals a combination has: 1, 2 (pairwise) or 3.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        columns: Cover and give only these shown variables, in this order.
        seed: A whole number that repeats the models.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use. It takes one.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Cover`: a list of models.

    Raises:
        InputError: There is no model, or the input or an argument is wrong.
        LimitError: A limit was reached. Its `partial` is a `Cover` of the models so far.

    >>> sorted(cover([[1, 2]], 2))
    [[-1, 2], [1, -2], [1, 2]]
    """
    if not isinstance(strength, int | np.integer) or strength not in STRENGTHS:
        raise InputError(f"a combination has 1, 2 or 3 literals, not {strength!r}")
    words = as_seed(seed)
    with limited(budget, timeout, memory, jobs) as budget:
        problem = asked(as_problem(problem, budget), assume, None, budget)
        variables = problem._columns(columns, budget)
        covering = Covering(variables, int(strength))
        with leaving(lambda: _result(covering, problem, variables)):
            covering.find(problem.clauses, words, budget)
        return _result(covering, problem, variables)


def _result(covering: Covering, problem: Problem, variables: Ints) -> Cover:
    literals = variables.astype(object), (-variables).astype(object)  # The lists share these.
    found = Cover(np.where(row, *literals).tolist() for row in covering.rows)
    found.columns = variable_labels(problem, variables.tolist())
    found.covered, found.valid = covering.covered, covering.most_valid
    return found
