"""`compile`."""

import numpy as np

from bpe.api.circuits.compiled import Compiled
from bpe.api.read import ProblemLike, as_problem
from bpe.plans.attempt import Answer, carry_out
from bpe.plans.compiling import compiling_plan, shown_roles
from bpe.strategy.projection import projection, protected_variables
from bpe_core.arrays import Ints
from bpe_core.budget import Budget, limited
from bpe_core.problem import Problem
from bpe_core.residual import Residual, Role
from bpe_core.selection import Selection


def compile(
    problem: ProblemLike,
    *,
    protect: Selection | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Compiled:
    """A circuit that is equivalent to the formula projected on its shown variables.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, or a python-sat
            formula.
        protect: The only variables that questions will name. Preprocessing may then remove the
            others, and the circuit has the formula's count under any assumption on these.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use. It takes one, so that the circuit repeats.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Compiled`, which counts, samples and gives marginals quickly.

    Raises:
        InputError: The input or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> circuit = compile([[1, 2], [-1, 3]])
    >>> circuit.count().value, circuit.count(assume=[-3]).value, circuit.marginals()[3]
    (4, 1, Fraction(3, 4))
    """
    with limited(budget, timeout, memory, jobs) as budget:
        problem, budget = as_problem(problem, budget), budget.on_one_core()
        problem._refuse_complex("compile")
        protected = None if protect is None else protected_variables(problem, protect)
        outcome = carry_out(
            compiling_plan(preprocess), projection(problem, budget, protected), budget
        )
        assert outcome is not None  # The compiler never gives up.
        return compiled(problem, outcome.answers[0], protected)


def compiled(problem: Problem, answer: Answer, protected: frozenset[int] | None) -> Compiled:
    residual = answer.part.residual
    shown = shown_roles(residual) == Role.SUPPORT
    return Compiled(problem, protected, answer.result, residual.originals, shown, _units(residual))


def _units(residual: Residual) -> Ints:
    """The fixed literals, and one for each eliminated output, which must count once, not twice."""
    fixed, shown = residual.fixed_shown(), residual.problem.shown_variables()
    staying = np.concatenate((residual.originals, np.abs(fixed), *residual.free))
    units = np.concatenate((fixed, -shown[~np.isin(shown, staying)]))
    return units[np.argsort(np.abs(units))]
