"""A count for which an estimate will do."""

from bpe.strategy.reduction import Reduction
from bpe_core.budget import Budget
from bpe_core.errors import InputError, LimitError
from bpe_core.residual import Residual
from bpe_core.seeds import Seed
from counter import schedule
from counter.estimates.guarantee import Guarantee
from counter.estimates.race import Outcome, count_or_estimate
from counter.options import SearchOptions


def estimate(
    residual: Residual,
    reduction: Reduction | None,
    guarantee: Guarantee,
    seed: Seed,
    budget: Budget,
) -> Outcome:
    if all(weight >= 0 for weight in residual.weights.values()):
        return count_or_estimate(residual, reduction, guarantee, seed, budget)
    # Terms of both signs can cancel, so no bound on the relative error could be given.
    budget.progress.warn("negative weights cannot be estimated, so only the exact count runs")
    try:
        return Outcome(*schedule.count(residual, SearchOptions(), reduction, budget), is_exact=True)
    except LimitError as error:
        raise InputError(
            f"negative weights cannot be estimated, and the exact count had {error}"
        ) from None
