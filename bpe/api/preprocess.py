"""`preprocess`."""

from typing import cast

from bpe.api.read import ProblemLike, as_problem
from bpe.strategy.reduction import reduce_in_time
from bpe_core.budget import Budget, limited
from bpe_core.residual import Residual
from bpe_core.selection import Selection
from preproc.options import DEFAULT_MAX_RESOLVENTS, Options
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
    preset: str = "default",
    max_conflicts: int | None = None,
    max_resolvents: int = DEFAULT_MAX_RESOLVENTS,
    effort: float = 1,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Reduced:
    """A smaller problem with the same count.

    Variables in `protect` stay, under their own numbers, so the count under any assumption on them
    is kept too. At the time limit the result is the best so far, with `complete` false.
    `proof` logs the steps for `verify`.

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
        reduced = assemble(residual, layout)
        reduced.complete = complete
        if proof:
            reduced.proof = cast("ProofLog", residual.journal).finish(reduced)
        return reduced
