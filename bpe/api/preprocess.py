"""`preprocess`."""

from typing import cast

from bpe.api.read import ProblemLike, as_problem
from bpe.plans.reduction import reduce_in_time
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection
from preproc.options import DEFAULT_MAX_RESOLVENTS, Options, Preset
from preproc.output.assembly import Layout, assemble
from preproc.output.reduced import Reduced

# Held back from the time limit, for ending a pass and for numbering and writing the result.
_SECONDS_PER_LITERAL = 2e-7
_PROOF_SLOWDOWN = 3


def preprocess(
    problem: ProblemLike,
    *,
    protect: Selection = (),
    keep_numbering: bool = False,
    emit_support: bool = False,
    proof: bool = False,
    preset: Preset = "default",
    max_conflicts: int | None = None,
    max_resolvents: int = DEFAULT_MAX_RESOLVENTS,
    effort: float = 1,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Reduced:
    """A smaller problem with the same count.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, or a python-sat
            formula.
        protect: Variables that stay, under their own numbers, so that the count under any
            assumption on them is kept too.
        keep_numbering: Renumber no variable, and fix the removed ones by unit clauses.
        emit_support: Show only variables that define the rest, as approximate counters need.
        proof: Log the steps for `verify`, in the result's `proof`.
        preset: "paper" runs the published B+E algorithms and nothing else.
        max_conflicts: The most clauses learnt in one check of whether a variable is defined; 0 is
            no bound.
        max_resolvents: A variable with more pairs of clauses to resolve is postponed.
        effort: Scales the work that preprocessing may do.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Reduced`. At the time limit it is the best so far, with `complete` false.

    Raises:
        InputError: The input or an argument is wrong.
        LimitError: The memory limit was reached, or the time did not suffice to load the input.

    >>> preprocess([[-3, 1], [-3, 2], [3, -1, -2], [1, 2]]).clauses
    Clauses.of([[1, 2]])
    """
    options = Options(preset, max_conflicts, max_resolvents, effort)
    with limited(budget, timeout, memory, jobs) as budget:
        problem = as_problem(problem, budget)
        layout = Layout(problem.variables(protect, "protect"), keep_numbering, emit_support)
        log = None
        if proof:
            from preproc.proof.log import ProofLog

            log = ProofLog(problem, budget)
        residual = Residual(problem, budget, layout.protect, log)
        finishing = (
            _SECONDS_PER_LITERAL * residual.size.literals * (_PROOF_SLOWDOWN if proof else 1)
        )
        complete = reduce_in_time(
            residual, options, budget.ending_early(finishing), may_add_variables=not keep_numbering
        )
        reduced = assemble(residual, layout, budget)
        reduced.complete = complete
        if proof:
            reduced.proof = cast("ProofLog", residual.journal).finish(reduced)
        return reduced
