"""A count on the cores that a job for one core leaves idle. The first answer ends the other."""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from types import TracebackType
from typing import Generic, Self, TypeVar

from bpe_core.budget import Budget, Progress
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual

_Answer = TypeVar("_Answer")
_WAIT_PERIOD = 0.02
# The memory that must be spare for a count to run beside preprocessing.
_BYTES_FOR_BOTH, _BYTES_PER_LITERAL_FOR_BOTH = 200_000_000, 2000
# Such a count starts anew when preprocessing has brought the variables, the support or the hidden
# variables below the first share, or the literals, which matter less to a search, below the second.
_VARIABLES_FOR_RESTART, _LITERALS_FOR_RESTART = 0.96, 0.5


class _Relay(Progress):
    """Passes notes on. The display belongs to the caller's thread, which fetches the share."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.share = 0.0

    def advance(self, share: float) -> None:
        self.share = share or self.share

    def work(self, text: str) -> None:
        self._progress.work(text)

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


def either(
    search: Callable[[Budget], _Answer | None],
    turn: Callable[[Budget], _Answer | None],
    budget: Budget,
) -> _Answer | None:
    """The `turn` uses one core: after the `search` if that is all there is, or else beside it."""
    if budget.jobs == 1:
        return search(budget) or turn(budget)
    foreground = budget.share(1)
    with Sideline[_Answer](budget, foreground) as sideline:
        sideline.start(search)
        with suppress(TimeLimitError):
            if answer := turn(foreground):
                return answer
        return sideline.finish()


def has_room_beside(residual: Residual, budget: Budget) -> bool:
    """Whether a count can run beside preprocessing."""
    needed = _BYTES_FOR_BOTH + _BYTES_PER_LITERAL_FOR_BOTH * residual.size.literals
    return budget.jobs > 1 and budget.spare_bytes() > needed


def count_beside(
    stages: Iterator[None],
    residual: Residual,
    count: Callable[[Residual, Budget], _Answer],
    foreground: Budget,
    budget: Budget,
) -> _Answer | None:
    """The stages take one core, and the others count a copy of what they have left so far."""
    with Sideline[_Answer](budget, foreground) as sideline:
        counted = residual.copy()
        sideline.start(partial(count, counted))
        for _ in stages:
            latest = residual.copy()
            if is_much_easier(latest, counted) and sideline.start(partial(count, latest)):
                budget.progress.note(f"counting anew, from {latest.size}")
                counted = latest
        budget.progress.stage("counting")
        answer = sideline.finish()
    residual.become(counted)
    return answer


def is_much_easier(new: Residual, old: Residual) -> bool:
    def variables(residual: Residual) -> tuple[int, int, int]:
        return residual.num_variables, int(residual.support.sum()), int(residual.hidden.sum())

    pairs = zip(variables(new), variables(old), strict=True)
    has_fewer = any(now < _VARIABLES_FOR_RESTART * before for now, before in pairs)
    return has_fewer or new.size.literals < _LITERALS_FOR_RESTART * old.size.literals
