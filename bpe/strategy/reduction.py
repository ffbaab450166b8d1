"""Preprocessing within a time limit, and as the engines ask for it."""

from collections.abc import Iterator
from dataclasses import replace

from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from counter.engine import PREPROCESSING_SHARE
from preproc.elimination import forget
from preproc.options import MAX_EFFORT, Options
from preproc.pipeline import Pipeline

# When a search gets nowhere, preprocessing comes back with so many times the effort, for at most
# this share of the time that is left.
_DEEPER, _DEEPER_SHARE = 10, 0.3


def reduce_in_time(
    residual: Residual, options: Options, budget: Budget, may_add_variables: bool = False
) -> bool:
    """Shrink the residual. False if time ran out first; it has the right count either way."""
    try:
        pipeline = Pipeline(residual, options, budget)
        pipeline.reduce()
        if may_add_variables:
            pipeline.compress()
    except TimeLimitError:
        return False
    return budget.seconds_left > 0


class Reduction:
    """The `Preprocessor` of the engines, which know nothing of the passes."""

    def __init__(self, options: Options) -> None:
        self._options = options
        # The published algorithms run to their end, so that what they leave is what is counted.
        self.pauses = options.preset != "paper"

    def reduce(self, residual: Residual, budget: Budget) -> None:
        reduce_in_time(residual, self._options, budget.share(PREPROCESSING_SHARE))

    def stages(self, residual: Residual, budget: Budget) -> Iterator[None]:
        try:
            yield from Pipeline(residual, self._options, budget).stages_for_counting()
        except TimeLimitError:
            yield

    def deepen(self, residual: Residual, budget: Budget) -> None:
        effort = min(_DEEPER * self._options.effort, MAX_EFFORT)
        deeper = Reduction(replace(self._options, effort=effort))
        residual.settled[:] = False
        for _ in deeper.stages(residual, budget.share(_DEEPER_SHARE)):
            pass

    def forget(self, clauses: Clauses, own: Mask, residual: Residual, budget: Budget) -> Clauses:
        return forget(clauses, own, residual, self._options, budget)


def reduce_for_other_counter(
    residual: Residual, reduction: Reduction | None, budget: Budget
) -> None:
    if reduction is not None:
        reduction.reduce(residual, budget)
        budget.progress.summary(f"left to count: {residual.size}")
    budget.progress.stage("counting")
