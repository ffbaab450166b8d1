"""Preprocessing as a method. Its results are ever smaller formulas."""

from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace

from bpe.plans.plan import Request, StageEnd
from bpe.plans.reduction import FRACTION_OF_TIME
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import Steps
from counter.engine import TICKS_PER_LITERAL
from counter.parts import Part
from preproc import pipeline
from preproc.options import MAX_EFFORT, Options
from preproc.passes import Pass, run_passes

# A further stage is not worth starting for less, so the methods first try the last one's result.
_TICKS_TO_START_STAGE = 30_000_000
_BYTES_PER_LITERAL = 500
# When the engines get nowhere, preprocessing comes back with so many times the effort.
_DEEPER = 10


class Preprocessing(Steps[StageEnd]):
    # The methods start anew when a stage brings any measure of the formula below this fraction.
    worth = 0.99

    def __init__(self, part: Part, request: Request, budget: Budget) -> None:
        self._literals, self._is_between = part.residual.size.literals, False
        options = request.preprocessing and self._options(request.preprocessing)
        super().__init__(self._run(part.residual, request, options or Options(), budget), budget)
        self.has_ended = options is None

    def least_step(self) -> float:
        to_load = TICKS_PER_LITERAL * self._literals
        return to_load / 2 + _TICKS_TO_START_STAGE * self._is_between

    def bytes_needed(self) -> int:
        return _BYTES_PER_LITERAL * self._literals

    def _options(self, given: Options) -> Options | None:
        return given

    def _stages(self, options: Options) -> Sequence[Sequence[Pass]]:
        return pipeline.stages(options)

    def _run(
        self, start: Residual, request: Request, options: Options, budget: Budget
    ) -> Generator[StageEnd | None, None, None]:
        own = budget if budget._is_repeatable else budget.share(FRACTION_OF_TIME)
        own = own.with_effort(options.effort).on_one_core()
        residual, before, stages = start.copy(), _measures(start), self._stages(options)
        if request.question.is_for_marginals:
            residual.protected |= request.question.wanted(residual)
        for number, passes in enumerate(stages, 1):
            # Each pass leaves the right count, also when it is cut short.
            with suppress(TimeLimitError):
                yield from run_passes(passes, residual, own)
            if budget._is_repeatable:
                budget.check()
            now = _measures(residual)
            is_smaller = any(new < self.worth * old for new, old in zip(now, before, strict=True))
            before = now if is_smaller or number == 1 else before
            is_last = number == len(stages) or not residual.num_variables or own.seconds_left <= 0
            self._literals, self.has_ended = residual.size.literals, is_last
            self._is_between = True
            yield StageEnd(residual.copy(), is_smaller, is_last)
            self._is_between = False


class DeeperPreprocessing(Preprocessing):
    # By then the methods have more to lose.
    worth = 0.96

    def _options(self, given: Options) -> Options | None:
        """The paper's algorithms know no effort, and have nothing to add."""
        deeper = replace(given, effort=min(_DEEPER * given.effort, MAX_EFFORT))
        return None if given.preset == "paper" else deeper

    def _stages(self, options: Options) -> Sequence[Sequence[Pass]]:
        return [[forget_what_failed, *(p for stage in pipeline.stages(options) for p in stage)]]


class Addition(Preprocessing):
    def _stages(self, options: Options) -> Sequence[Sequence[Pass]]:
        return [pipeline.adding(options)]


def forget_what_failed(residual: Residual, budget: Budget) -> None:
    residual.settled[:] = False


def _measures(residual: Residual) -> tuple[int, ...]:
    return *residual.size, int(residual.support.sum()), int(residual.hidden.sum())
