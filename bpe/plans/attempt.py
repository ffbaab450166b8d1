"""Carries out a plan: starts each row's method on its formula, and drops outdated ones."""

import math
import pkgutil
from collections.abc import Callable, Generator
from functools import partial
from typing import Any, NamedTuple, Self, TypeAlias

from bpe.plans.plan import Plan, StageEnd
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.contender import Contender
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES
from bpe_core.scheduling.scheduler import Scheduler
from counter.catalog import On
from counter.engine import TICKS_PER_LITERAL
from counter.parts import Part

# For starting the methods and reading their result.
_TICKS_PER_ATTEMPT = 500_000


class PartResult(NamedTuple):
    name: str  # of the row
    part: Part
    value: Any


class Results(NamedTuple):
    # For each part; or just one, if that was for the input or decisive.
    results: list[PartResult]
    # What splitting has left outside the parts.
    outsides: list[Part]
    # What preprocessing has left of the input.
    latest: Residual


class Attempt:
    """It must be closed."""

    def __init__(
        self, plan: Plan, residual: Residual, budget: Budget, watch: "Watch | None" = None
    ) -> None:
        self._plan, self._progress = plan, budget.progress
        self._scheduler = Scheduler[Any](budget, plan.stage, watch and partial(watch, self))
        self._input, self._latest = Part(residual), residual
        self._working_on: dict[Contender[Any], tuple[On, Part]] = {}
        self._results: list[PartResult] = []
        self._outsides: list[Part] = []
        # The first is being worked on. `None` until the first stage of preprocessing has ended.
        self._open_parts: list[Part] | None = None
        self._is_preprocessing = plan.request.preprocessing is not None and any(
            row.name == "preprocessing" for row in plan.rows
        )

    def __enter__(self) -> Self:
        if self._latest.num_variables:
            self._start(On.INPUT, self._input)
            if self._is_preprocessing or all(row.on is On.INPUT for row in self._plan.rows):
                return self
        elif self._is_preprocessing:
            self._end_preprocessing()
        self._replace_all(self._latest)
        return self

    def __exit__(self, *error: object) -> None:
        self._scheduler.close()

    @property
    def spent(self) -> float:
        return self._scheduler.spent

    @property
    def is_stuck(self) -> bool:
        return self._scheduler.is_stuck

    @property
    def state(self) -> tuple[list[Part], list[PartResult], list[Part]]:
        """What is outside the parts, the parts that are done, and the open ones."""
        return self._outsides, self._results, self._open_parts or []

    def forecast(self) -> tuple[str, float, int] | None:
        return self._scheduler.forecast()

    def run(self, ticks: float = math.inf) -> Results | None:
        """`None` after about so many ticks, or if all methods have given up."""
        last_tick = self.spent + ticks
        while self._open_parts != []:
            if (found := self._scheduler.run(last_tick - self.spent)) is None:
                return None
            contender, result = found
            _, part = self._working_on[contender]
            if not isinstance(result, StageEnd):
                self._take_answer(PartResult(contender.name, part, result))
            elif part is self._input:
                self._take_stage(result)
            elif result.residual.last_number > part.residual.last_number:
                self._extend_part(result.residual)
            elif result.is_worth_starting_anew:
                self._replace_part(result.residual)
        if self._is_preprocessing and self._plan.verb == "count":
            self._end_preprocessing()
        return Results(self._results, self._outsides, self._latest)

    def _take_answer(self, answer: PartResult) -> None:
        self._progress.note(f"answered by {answer.name}: {answer.part.residual.size}")
        if answer.part is self._input or self._plan.is_decisive(answer.value):
            self._results, self._outsides, self._open_parts = [answer], [], []
            self._is_preprocessing &= answer.part is not self._input
        else:
            self._results.append(answer)
            self._go_on_with((self._open_parts or [])[1:])

    def _take_stage(self, end: StageEnd) -> None:
        self._latest = end.residual
        if end.is_last:
            self._end_preprocessing()
        if end.is_worth_starting_anew or self._open_parts is None:
            self._replace_all(end.residual)
        elif end.is_last:
            self._start(On.FINAL, self._open_parts[0])

    def _end_preprocessing(self) -> None:
        self._is_preprocessing = False
        self._progress.summary(f"left to {self._plan.verb}: {self._latest.size}")

    def _replace_all(self, residual: Residual) -> None:
        self._results, self._outsides = [], []
        self._go_on_with(self._split(residual, 1, []))

    def _replace_part(self, residual: Residual) -> None:
        old, *later = self._open_parts or []
        self._go_on_with(self._split(residual, old.copies, later))

    def _extend_part(self, residual: Residual) -> None:
        """The old part has the same answer, so some methods can stay on it."""
        assert self._open_parts
        self._drop(On.LATEST, On.FINAL)
        part = self._open_parts[0] = self._open_parts[0].extended(residual)
        self._progress.note(f"starting on {residual.size}")
        self._start(On.LATEST, part)
        self._start(On.FINAL, part)

    def _split(self, residual: Residual, copies: int, later: list[Part]) -> list[Part]:
        outside, parts = self._plan.split(residual)
        self._outsides.append(Part(outside, copies))
        for part in parts:
            part.copies *= copies
        return parts if residual.satisfiable is False else parts + later

    def _go_on_with(self, parts: list[Part]) -> None:
        self._drop(On.LATEST, On.FINAL, On.PLAIN)
        self._open_parts = parts
        if parts:
            parts[0].open_parts = sum(part.copies for part in parts)
            self._progress.note(f"starting on {parts[0].residual.size}")
            self._start(On.LATEST, parts[0])
            self._start(On.PLAIN, parts[0])
            if not self._is_preprocessing:
                self._start(On.FINAL, parts[0])

    def _drop(self, *kinds: On) -> None:
        for contender, (on, _) in list(self._working_on.items()):
            if on in kinds:
                self._scheduler.drop(contender)
                del self._working_on[contender]

    def _start(self, on: On, part: Part) -> None:
        for row in self._plan.rows:
            if row.on is on:
                start = partial(pkgutil.resolve_name(row.method), part, self._plan.request)
                contender = self._scheduler.add(row.name, start, row.share, row.wait, row.memory)
                self._working_on[contender] = on, part


Watch: TypeAlias = Callable[[Attempt], None]


def carry_out(
    plan: Plan, residual: Residual, budget: Budget, watch: Watch | None = None
) -> Results | None:
    """`None` if all methods give up."""
    with Attempt(plan, residual, budget, watch) as attempt:
        return attempt.run()


def in_turns(
    plan: Plan, residual: Residual, budget: Budget, most_ticks: float = math.inf
) -> Generator[None, None, Results | None]:
    """The same with pauses, for a method that has plans of its own. It may run out of ticks."""
    budget.spend(_TICKS_PER_ATTEMPT + TICKS_PER_LITERAL * residual.size.literals)
    with Attempt(plan, residual, budget) as attempt:
        while attempt.spent < most_ticks and not attempt.is_stuck:
            outcome = attempt.run(TICKS_BETWEEN_PAUSES)
            yield
            if outcome:
                return outcome
    return None
