"""A method in the scheduler, with the account of what it has had."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from bpe_core.budget import Budget, Progress
from bpe_core.scheduling.method import Method

_Result = TypeVar("_Result")


class Relay(Progress):
    """Passes notes on at once, and keeps the state of the work until the scheduler shows it.

    The display belongs to the scheduler's thread. A step on that thread calls `show` itself.
    """

    def __init__(self, progress: Progress, stage: str, show: Callable[[], None]) -> None:
        self._progress, self._show = progress, show
        self._owner = threading.current_thread()
        self.current_stage, self.current_work, self.share_done = stage, "", 0.0

    def stage(self, name: str) -> None:
        self.current_stage, self.current_work, self.share_done = name, "", 0.0
        self.advance(0)

    def advance(self, share: float) -> None:
        self.share_done = share or self.share_done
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
    ) -> None:
        self.name, self.method, self.budget, self.relay = name, method, budget, relay
        self.share, self.wait = share, wait
        # What the others have had for their shares since it joined.
        self.waited = 0.0
        self._booked = 0.0

    @property
    def had(self) -> float:
        return self.budget.spent

    @property
    def claimed_share(self) -> float:
        return self.share * self.method.claim()

    def take_unbooked(self) -> float:
        """The ticks since the last call."""
        before, self._booked = self._booked, self.had
        return self._booked - before

    def level(self, more: float) -> float:
        """What it has had for its share, after so many more ticks."""
        return self.wait + (self.had + more) / self.claimed_share
