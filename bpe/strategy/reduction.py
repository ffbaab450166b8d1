"""Preprocessing within a time limit, and as the engines ask for it."""

from bpe.strategy.few_models import list_by_domains
from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from preproc import pipeline
from preproc.elimination import forget
from preproc.options import Options

# Of the time limit, what preprocessing may take before the count must start.
SHARE_OF_TIME = 0.5


def reduce_in_time(
    residual: Residual, options: Options, budget: Budget, may_add_variables: bool = False
) -> bool:
    """Shrink the residual. False if time ran out first; it has the right count either way."""
    try:
        lent = [] if options.preset == "paper" else [list_by_domains]
        pipeline.reduce(residual, options, budget, may_add_variables, lent)
    except TimeLimitError:
        return False
    return budget.seconds_left > 0


class Reduction:
    """The `Preprocessor` of the engines, which know nothing of the passes."""

    def __init__(self, options: Options) -> None:
        self._options = options

    def reduce(self, residual: Residual, budget: Budget) -> None:
        reduce_in_time(residual, self._options, budget.share(SHARE_OF_TIME))

    def forget(self, clauses: Clauses, own: Mask, residual: Residual, budget: Budget) -> Clauses:
        return forget(clauses, own, residual, self._options, budget)


def reduce_for_other_counter(residual: Residual, options: Options | None, budget: Budget) -> None:
    if options is not None:
        Reduction(options).reduce(residual, budget)
        budget.progress.summary(f"left to count: {residual.size}")
    budget.progress.stage("counting")
