"""`backbone`."""

import numpy as np

from bpe.api.assumptions import Assumptions, asked
from bpe.api.read import ProblemLike, as_problem
from bpe.plans.projection import projection
from bpe_core.errors import leaving
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget, limited
from preproc.implied import Implied


class Backbone(list[int]):
    """The shown literals that hold in every model, ordered by variable.

    Attributes:
        satisfiable: Whether there is a model. Without one, the lists are empty. At a limit it may
            be `None`.
        equivalences: If asked for, each class of other shown literals that are equal in every
            model. Its first literal is positive.
    """

    satisfiable: bool | None
    equivalences: list[list[int]] | None


def backbone(
    problem: ProblemLike,
    *,
    equivalences: bool = False,
    assume: Assumptions = (),
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Backbone:
    """What holds in every model, such as the core and dead features. It needs no count.

    Weights play no part.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, or a python-sat
            formula.
        equivalences: Also find the literals that are always equal: a product line's atomic sets.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use. It takes one.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Backbone`: a list of all such literals.

    Raises:
        InputError: The input or an argument is wrong.
        LimitError: A limit was reached. Its `partial` is a `Backbone` of what was proved.

    >>> backbone([[1, 2], [-1, 2], [-2, -3]])
    [2, -3]
    """
    with limited(budget, timeout, memory, jobs) as budget:
        residual = projection(asked(as_problem(problem, budget), assume, None, budget), budget)
        budget.progress.stage("searching")
        implied = Implied(residual.satisfiable)
        with leaving(lambda: _result(implied, residual, equivalences)):
            if implied.satisfiable is None:
                implied.find(residual.clauses, residual.support, equivalences, budget)
        return _result(implied, residual, equivalences)


def _result(implied: Implied, residual: Residual, with_equal: bool) -> Backbone:
    def originals(literals: list[int]) -> list[int]:
        found: list[int] = residual.to_original(np.array(literals, dtype=np.int32)).tolist()
        return found

    units = [unit for unit in implied.units if residual.roles[abs(unit) - 1]]
    literals = [*residual.fixed_shown().tolist(), *originals(units)]
    result = Backbone(sorted(literals, key=abs) if implied.satisfiable is not False else ())
    classes: dict[int, list[int]] = {}
    for variable, leader in sorted(implied.leaders.items()):
        classes.setdefault(abs(leader), [abs(leader)]).append(variable if leader > 0 else -variable)
    result.satisfiable = implied.satisfiable
    result.equivalences = sorted(map(originals, classes.values())) if with_equal else None
    return result
