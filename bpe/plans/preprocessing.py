"""Preprocessing as a method. Its results are ever smaller formulas."""

import copy
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import replace

from bpe.plans.plan import On, Row, StageEnd
from bpe.strategy.reduction import SHARE_OF_TIME
from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from bpe_core.scheduling.method import Steps
from counter.parts import Part
from preproc import pipeline
from preproc.options import MAX_EFFORT, Options
from preproc.passes import Pass, run_passes

# Its share, which is large as it has an end and helps nearly every method.
_SHARE = 12
# The methods start anew when a stage has brought any measure of the formula below this share.
_WORTH_STARTING_ANEW = 0.99
# When the engines get nowhere, it comes back with so many times the effort, for at most this share
# of the time that is left. By then they have more to lose.
_DEEPER, _DEEPER_WAIT, _DEEPER_SHARE_OF_TIME, _DEEPER_WORTH = 10, 8e9, 0.3, 0.96
# What a pass that cannot pause takes, about.
_TICKS_PER_LITERAL = 30
# A further stage is not worth starting for less, so the methods first try the last one's result.
_TICKS_TO_START_STAGE = 30_000_000
_BYTES_PER_LITERAL = 500


def preprocessing(
    options: Options | None, kept: Callable[[Residual], Mask] | None = None
) -> Row | None:
    """It protects the variables that are to be `kept`."""
    if options is None:
        return None

    def start(part: Part, budget: Budget) -> _Preprocessing:
        stages = pipeline.stages(options)
        own = budget.with_effort(options.effort)
        residual = copy.copy(part.residual)
        if kept:
            residual.protected = residual.protected | kept(residual)
        share_of_time = None if budget._is_repeatable else SHARE_OF_TIME
        return _Preprocessing(residual, stages, _WORTH_STARTING_ANEW, share_of_time, own)

    return Row("preprocessing", On.INPUT, _SHARE, start)


def deeper_preprocessing(options: Options | None) -> list[Row]:
    """The paper's algorithms know no effort, and have nothing to add."""
    if options is None or options.preset == "paper":
        return []
    options = replace(options, effort=min(_DEEPER * options.effort, MAX_EFFORT))

    def start(part: Part, budget: Budget) -> _Preprocessing:
        passes = [forget_what_failed, *(p for stage in pipeline.stages(options) for p in stage)]
        own = budget.with_effort(options.effort)
        return _Preprocessing(part.residual, [passes], _DEEPER_WORTH, _DEEPER_SHARE_OF_TIME, own)

    return [Row("deeper preprocessing", On.FINAL, _SHARE, start, _DEEPER_WAIT)]


def forget_what_failed(residual: Residual, budget: Budget) -> None:
    residual.settled[:] = False


class _Preprocessing(Steps[StageEnd]):
    def __init__(
        self,
        residual: Residual,
        stages: Sequence[Sequence[Pass]],
        worth: float,
        share_of_time: float | None,
        budget: Budget,
    ) -> None:
        self._literals, self._is_between = residual.size.literals, False
        super().__init__(self._run(residual, stages, worth, share_of_time, budget), budget)

    def least_step(self) -> float:
        return _TICKS_PER_LITERAL * self._literals + _TICKS_TO_START_STAGE * self._is_between

    def bytes_needed(self) -> int:
        return _BYTES_PER_LITERAL * self._literals

    def _run(
        self,
        start: Residual,
        stages: Sequence[Sequence[Pass]],
        worth: float,
        share_of_time: float | None,
        budget: Budget,
    ) -> Generator[StageEnd | None, None, None]:
        own = (budget if share_of_time is None else budget.share(share_of_time)).on_one_core()
        residual, before = start.copy(), _measures(start)
        for number, passes in enumerate(stages, 1):
            # Each pass leaves the right count, also when it is cut short.
            with suppress(TimeLimitError):
                yield from run_passes(passes, residual, own)
            if share_of_time is None:
                budget.check()
            now = _measures(residual)
            is_smaller = any(new < worth * old for new, old in zip(now, before, strict=True))
            before = now if is_smaller or number == 1 else before
            is_last = number == len(stages) or not residual.num_variables or own.seconds_left <= 0
            self._literals, self.has_ended = residual.size.literals, is_last
            self._is_between = True
            yield StageEnd(residual.copy(), is_smaller, is_last)
            self._is_between = False


def _measures(residual: Residual) -> tuple[int, ...]:
    return *residual.size, int(residual.support.sum()), int(residual.hidden.sum())
