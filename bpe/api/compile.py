"""`compile`."""

from bpe.api.circuits.building import circuit_of
from bpe.api.circuits.compiled import Compiled
from bpe.api.read import ProblemLike, as_problem
from bpe.plans.projection import protected_variables
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection


def compile(
    problem: ProblemLike,
    *,
    protect: Selection | None = None,
    preprocess: bool = True,
    decision_dnnf: bool = False,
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
        decision_dnnf: Use only the methods whose circuit `write` can give as it is. Otherwise
            `write` may have to compile again.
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
        problem = as_problem(problem, budget)
        problem._refuse_complex("compile")
        protected = None if protect is None else protected_variables(problem, protect)
        return Compiled(*circuit_of(problem, protected, preprocess, budget, decision_dnnf))
