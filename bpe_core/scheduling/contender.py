"""A method in the scheduler, with the account of what it has had."""

import math
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from bpe_core.runtime.budget import Budget, Progress
from bpe_core.scheduling.method import PATIENCE, Method

_Result = TypeVar("_Result")

# A method may go ahead once the others have had one over this of its whole cost. More loses less
# where a forecast is right, and more where another method was about to end.
LEAD = 4
# A forecast has proven wrong once its method has had twice as much, and these ticks more. Without
# them, elimination on diagrams would lose its lead over its first, cheap steps.
_SLACK = 200_000_000
# However little a method promises, it keeps this fraction of its share.
LEAST_FRACTION = 1 / 2048


def share_for(share: float, promise: float | None, had: float) -> float:
    """What a method gets of its share. A promise fades as it goes unkept, and a weak one sooner."""
    if promise is None:
        return share
    patience = 1 + PATIENCE * promise
    return share * max(LEAST_FRACTION, (promise * patience / max(had, patience)) ** 2)


class Relay(Progress):
    """Passes notes on at once, and keeps the state of the work until the scheduler shows it.

    The display belongs to the scheduler's thread. A step on that thread calls `show` itself.
    """

    def __init__(self, progress: Progress, stage: str, show: Callable[[], None]) -> None:
        self._progress, self._show = progress, show
        self._owner = threading.current_thread()
        self.current_stage, self.current_work, self.fraction_done = stage, "", 0.0

    def stage(self, name: str) -> None:
        self.current_stage, self.current_work, self.fraction_done = name, "", 0.0
        self.advance(0)

    def advance(self, share: float) -> None:
        self.fraction_done = share or self.fraction_done
        if threading.current_thread() is self._owner:
            self._show()

    def work(self, text: str) -> None:
        self.current_work = text

    def summary(self, text: str) -> None:
        self._progress.summary(text)

    def note(self, text: str) -> None:
        self._progress.note(text)

    def warn(self, text: str) -> None:
        self._progress.warn(text)


class Contender(Generic[_Result]):
    def __init__(
        self,
        name: str,
        method: Method[_Result],
        budget: Budget,
        relay: Relay,
        share: float,
        wait: float,
        memory: float,
    ) -> None:
        self.name, self.method, self.budget, self.relay = name, method, budget, relay
        self.share, self.wait, self.memory = share, wait, memory
        # What the others have had for their shares since it joined.
        self.waited = 0.0
        self._booked = 0.0
        # The least whole cost that it has foreseen while ahead, and what is left of its lead.
        self._foreseen, self._lead = math.inf, float(LEAD)

    @property
    def had(self) -> float:
        return self.budget.spent

    @property
    def present_share(self) -> float:
        return share_for(self.share, self.method.promise(), self.had)

    @property
    def is_trusted(self) -> bool:
        """Whether it knows its end, and has not yet been wrong about it."""
        return self.method.knows_its_end and self._lead == LEAD

    def may_go_ahead(self, need: float) -> bool:
        return self.had + need <= self._lead * self.waited

    def hold_to(self, cost: float) -> None:
        """It goes ahead on this forecast. Each one that proves wrong costs half the lead."""
        if self.had > 2 * self._foreseen + _SLACK:
            self._foreseen, self._lead = math.inf, self._lead / 2
        self._foreseen = min(self._foreseen, cost)

    def take_unbooked(self) -> float:
        """The ticks since the last call."""
        before, self._booked = self._booked, self.had
        return self._booked - before

    def level(self, more: float) -> float:
        """What it has had for its share, after so many more ticks."""
        return self.wait + (self.had + more) / self.present_share
