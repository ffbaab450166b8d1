"""`compile`."""

from collections.abc import Iterator

import numpy as np

from bpe.api.circuits.compiled import Compiled
from bpe.api.read import ProblemLike, as_problem
from bpe.strategy.compiling import compiling_steps
from bpe.strategy.projection import projection
from bpe.strategy.reduction import Reduction
from bpe_core.arrays import Bytes, Ints
from bpe_core.budget import Budget, limited
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.residual import Residual, Role
from bpe_core.selection import Selection
from counter.dnnf.compiler import roles_showing
from counter.engine import PREPROCESSING_SHARE
from preproc.options import Options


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
        jobs: The most cores to use. The compiler itself takes one.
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
        problem = as_problem(problem, budget)
        protected = None if protect is None else protected_variables(problem, protect)
        return next(filter(None, compiled_in_steps(problem, protected, preprocess, budget)))


def compiled_in_steps(
    problem: Problem, protected: frozenset[int] | None, preprocess: bool, budget: Budget
) -> Iterator[Compiled | None]:
    """`None` after each step of work, and at last the circuit."""
    residual = projection(problem, budget, protected)

    def roles(residual: Residual) -> Bytes:
        """Outputs that B+E left in the clauses are shown too, so that decisions leave a trace."""
        return roles_showing(np.isin(residual.originals, residual.problem.shown_variables()))

    own = budget.share(PREPROCESSING_SHARE)
    stages = Reduction(Options()).stages(residual, own) if preprocess else iter(())
    steps = compiling_steps(residual, stages, roles, budget)
    while (dnnf := next(steps)) is None:
        yield None
    shown = roles(residual) == Role.SUPPORT
    yield Compiled(problem, protected, dnnf, residual.originals, shown, _units(residual))


def protected_variables(problem: Problem, protect: Selection) -> frozenset[int]:
    """With the variables whose weights differ, as the weight of a model depends on them."""
    chosen = frozenset(problem.variables(protect, "protect"))
    if problem.show is not None and (hidden := chosen.difference(problem.show)):
        raise InputError(f"protect: variable {min(hidden)} is not shown")
    weights = problem.shown_weights()
    return chosen.union(v for v in weights if v > 0 and weights[v] != weights[-v])


def _units(residual: Residual) -> Ints:
    """The fixed literals, and one for each eliminated output, which must count once, not twice."""
    fixed, shown = residual.fixed_shown(), residual.problem.shown_variables()
    staying = np.concatenate((residual.originals, np.abs(fixed), *residual.free))
    units = np.concatenate((fixed, -shown[~np.isin(shown, staying)]))
    return units[np.argsort(np.abs(units))]
