"""All of preprocessing at once, within a time limit."""

from bpe.plans.few_models import list_by_domains
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import pipeline
from preproc.options import Options

# Of the time limit, what preprocessing may take before the count must start.
FRACTION_OF_TIME = 0.5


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


def reduce_before(verb: str, residual: Residual, options: Options | None, budget: Budget) -> None:
    """For work that cannot take turns with preprocessing. It leaves some of the time for that."""
    if options is not None:
        reduce_in_time(residual, options, budget.share(FRACTION_OF_TIME))
        budget.progress.summary(f"left to {verb}: {residual.size}")
    budget.progress.stage("counting")
