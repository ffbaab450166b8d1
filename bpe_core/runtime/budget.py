"""Limits and progress, in the one object that travels through every stage."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import TypeVar

from bpe_core.bounds import Bounds
from bpe_core.errors import (
    SYSTEM_LIMIT,
    InputError,
    MemoryLimitError,
    TimeLimitError,
    shortage_as_limit,
)
from bpe_core.runtime import machine

_MEGABYTE = 2**20
# A kernel told to stop hands back its sound partial work; past this many seconds it is abandoned.
_GRACE = 0.2
# Reading the resident size costs a system call.
_MEMORY_PERIOD = 0.02
# python-sat and goatd abort the process if an allocation fails. So a run ends while `ulimit -v`
# still leaves these bytes for loading them, and this fraction of its memory for them to grow by.
_RESERVE, _RESERVE_FRACTION = 28 * _MEGABYTE, 0.25
# Of the spare memory, what all methods together may fill. The rest is for growing their arrays.
_USABLE = 0.7
# Memory that was freed at the limit may still count as resident.
_OVERDRAFT = 1.03

_Result = TypeVar("_Result")


class Progress:
    """Receives news of a run. Override what you want to hear; these do nothing."""

    def stage(self, name: str) -> None:
        """The stage `name` has begun."""

    def advance(self, share: float) -> None:
        """The stage is still running, and about this `share` of it is done (0 if unknown)."""

    def work(self, text: str) -> None:
        """`text` says what the stage has done so far, in a few words that replace the last ones."""

    def bounds(self, bounds: Bounds) -> None:
        """The `bounds` are what is certain of the count so far."""

    def summary(self, text: str) -> None:
        """`text` is a line on what a stage achieved."""

    def note(self, text: str) -> None:
        """`text` is a line of statistics."""

    def warn(self, text: str) -> None:
        """`text` tells of something that may not be what the user meant."""


class _Account:
    """What a budget has in common with those derived from it, up to the next metered one."""

    def __init__(self, memory: float = _USABLE) -> None:
        self.ticks = 0.0
        # The fraction of the spare memory that the scheduler has allotted to it.
        self.memory = memory


class Budget:
    """Limits that several calls can share, and who hears of their progress.

    Args:
        timeout: Seconds of wall clock from now; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        progress: A `Progress` that hears of the run.

    Raises:
        InputError: A limit is no number above 0.
    """

    def __init__(
        self,
        timeout: float | None = None,
        memory: float | None = None,
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        for name, limit in (("timeout", timeout), ("memory", memory), ("jobs", jobs)):
            if limit is not None and not (isinstance(limit, Real) and float(limit) > 0):
                raise InputError(f"{name} must be a number above 0, not {limit!r}")
        if jobs is not None and not isinstance(jobs, Integral):
            raise InputError(f"jobs must be a whole number, not {jobs!r}")
        self.progress = progress or Progress()
        self.jobs = jobs or machine.available_cores()
        # Scales the ticks that each pass of the preprocessor may spend.
        self.effort: float = 1
        self._timeout = timeout
        # No choice may depend on the clock.
        self._is_repeatable = False
        self._started = time.monotonic()
        self._deadline = self._started + (timeout or math.inf)
        self._memory = (memory or math.inf) * _MEGABYTE
        self._keeps_reserve = machine.address_limit() < math.inf
        self._next_memory_check = 0.0
        self._sharers = 1
        # The budgets that this one is derived from. They do not know it, so it is not kept alive.
        self._ancestors: tuple[Budget, ...] = ()
        self._cancelled = False
        self._account = _Account()

    @property
    def elapsed(self) -> float:
        """The seconds since it was made."""
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        """Until its time limit; infinite without one, and negative after it."""
        for budget in (self, *self._ancestors):
            if budget._cancelled:
                return -math.inf
        return self._deadline - time.monotonic()

    @property
    def spent(self) -> float:
        """The ticks of work that have been reported so far."""
        return self._account.ticks

    def spend(self, ticks: float) -> None:
        """Report so many `ticks` of work, by which methods take turns."""
        self._account.ticks += ticks

    def spare_bytes(self) -> int:
        """The memory that may still be taken."""
        limit = int(min(self._memory, machine.available_bytes()))
        return max(0, limit - machine.resident_bytes()) // self._sharers

    def usable_bytes(self, held: int = 0) -> int:
        """The memory that one method may fill, with the bytes that are already `held` by it."""
        return int(self._account.memory * (self.spare_bytes() + held))

    def share(self, fraction: float) -> "Budget":
        """This budget, ending after a `fraction` of the time that is left."""
        part = self._derive()
        part._deadline = time.monotonic() + fraction * self.seconds_left
        return part

    def within(self, seconds: float) -> "Budget":
        """This budget, ending after so many `seconds` at the latest."""
        part = self._derive()
        part._deadline = min(self._deadline, time.monotonic() + seconds)
        return part

    def ending_early(self, seconds: float) -> "Budget":
        """This budget, ending so many `seconds` sooner."""
        part = self._derive()
        part._deadline -= seconds
        return part

    def quiet(self) -> "Budget":
        """This budget, with no one to hear of progress."""
        part = self._derive()
        part.progress = Progress()
        return part

    def metered(self, progress: Progress) -> "Budget":
        """This budget with `progress` of its own, and no ticks spent."""
        part = self._derive()
        part.progress, part._account = progress, _Account(self._account.memory)
        return part

    def on_one_core(self) -> "Budget":
        """This budget with one core."""
        part = self._derive()
        part.jobs = 1
        return part

    def with_effort(self, effort: float) -> "Budget":
        """This budget, with `effort` times the usual work for each pass of the preprocessor."""
        part = self._derive()
        part.effort = effort
        return part

    def for_workers(self, threads: int) -> "Budget":
        """This budget for one of so many `threads`: a core and a share of the memory."""
        workers = self._derive()
        workers.jobs, workers.progress = 1, Progress()
        workers._sharers *= threads
        return workers

    def cancel(self) -> None:
        """End the time now, for this budget and for all that are derived from it."""
        self._cancelled = True

    def check(self) -> None:
        """Raise `LimitError` if a limit is reached."""
        self.progress.advance(0)
        self._check_limits(grace=0)

    def poll(self, share: float = 0) -> bool:
        """For kernels: report the `share` done, and return whether to stop.

        Raises `LimitError` at the memory limit, and a little after the time limit.
        """
        self.progress.advance(share)
        self._check_limits(_GRACE)
        return self.seconds_left <= 0

    def raising_poll(self, share: float = 0) -> bool:
        """As `poll` with a `share`, but it raises at once: for kernels with no partial result."""
        self.check()
        return False

    def wait_for(self, work: Callable[[], _Result]) -> _Result:
        """Call `work`, which cannot be stopped, and return its result unless a limit is reached."""
        self.check()
        result = work()
        self.check()
        return result

    def _repeatable(self) -> "Budget":
        part = self.on_one_core()
        part._is_repeatable = True
        return part

    def _anew(self, seconds: float) -> "Budget":
        """A quiet one for so many seconds, also after this one's limits were reached."""
        part = Budget(jobs=1)
        part._deadline = time.monotonic() + seconds
        part._memory = max(self._memory, machine.resident_bytes() * _OVERDRAFT)
        return part

    def _derive(self) -> "Budget":
        part = copy.copy(self)
        part._ancestors = (self, *self._ancestors)
        return part

    def _check_limits(self, grace: float) -> None:
        if self.seconds_left <= -grace:
            if not -math.inf < self._deadline <= time.monotonic():
                raise TimeLimitError("no answer, as the work was cancelled")
            seconds = self._timeout or self.elapsed
            raise TimeLimitError(f"no answer within the time limit of {seconds:g} s")
        now = time.monotonic()
        if self._memory < math.inf and now >= self._next_memory_check:
            self._next_memory_check = now + _MEMORY_PERIOD
            if machine.resident_bytes() > self._memory:
                megabytes = self._memory / _MEGABYTE
                raise MemoryLimitError(f"no answer within the memory limit of {megabytes:g} MB")
        if self._keeps_reserve:
            reserve = _RESERVE + _RESERVE_FRACTION * machine.resident_bytes()
            if not machine.can_allocate(int(reserve)):
                raise MemoryLimitError(SYSTEM_LIMIT)


@contextmanager
def limited(
    budget: Budget | None, timeout: float | None, memory: float | None, jobs: int | None = None
) -> Iterator[Budget]:
    """The caller's budget or a new one. A failed allocation counts as a limit reached."""
    if budget is not None and (timeout, memory, jobs) != (None, None, None):
        raise InputError("give either a budget, or timeout, memory and jobs")
    with shortage_as_limit():
        yield budget or Budget(timeout, memory, jobs)
