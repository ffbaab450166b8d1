"""A count on the cores that a job for one core leaves idle. The first answer ends the other."""

import threading
from collections.abc import Callable
from types import TracebackType
from typing import Generic, Self, TypeVar

from bpe_core.budget import Budget, Progress
from bpe_core.errors import TimeLimitError

_Answer = TypeVar("_Answer")
_WAIT_PERIOD = 0.02


class _Relay(Progress):
    """Passes notes on. The display belongs to the caller's thread, which fetches the share."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.share = 0.0

    def advance(self, share: float) -> None:
        self.share = share or self.share

    def note(self, text: str) -> None:
        self._progress.note(text)


class Sideline(Generic[_Answer]):
    """Runs one task at a time beside the caller, whose own job keeps to the budget `foreground`.

    A task that answers or fails cancels `foreground`. No thread outlives the `with` block.
    """

    def __init__(self, budget: Budget, foreground: Budget) -> None:
        self._budget, self._foreground = budget, foreground
        self._own = budget.for_workers(1)
        self._relay = _Relay(budget.progress)
        self._thread: threading.Thread | None = None
        self._stopping = False
        self._answer: _Answer | None = None
        self._error: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._stop()

    def start(self, task: Callable[[Budget], _Answer | None]) -> bool:
        """Drops the last task for this one. False if that has ended the count after all."""
        self._stop()
        if self._answer is not None or self._error is not None:
            return False
        self._stopping = False
        self._own = self._budget.for_workers(1)
        self._own.jobs, self._own.progress = max(1, self._budget.jobs - 1), self._relay
        self._thread = threading.Thread(target=self._run, args=(task,))
        self._thread.start()
        return True

    def finish(self) -> _Answer | None:
        """Gives the task the caller's core too, and waits for it."""
        while self._thread is not None and self._thread.is_alive():
            self._own.jobs = self._budget.jobs
            self._thread.join(_WAIT_PERIOD)
            self._budget.poll(self._relay.share)
        if self._error is not None:
            raise self._error
        return self._answer

    def _stop(self) -> None:
        self._stopping = True
        self._own.cancel()
        if self._thread is not None and self._thread.is_alive():
            self._thread.join()

    def _run(self, task: Callable[[Budget], _Answer | None]) -> None:
        try:
            self._answer = task(self._own)
        except BaseException as error:
            if not (self._stopping and isinstance(error, TimeLimitError)):
                self._error = error
        if self._answer is not None or self._error is not None:
            self._foreground.cancel()
