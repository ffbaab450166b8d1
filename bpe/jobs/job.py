"""What goes to the runner, and what comes back."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from bpe_core.errors import BpeError, MemoryLimitError, TimeLimitError
from bpe_core.runtime import machine
from bpe_core.runtime.budget import Budget

Result = TypeVar("Result")

MEGABYTE = 2**20
# Of the memory, what jobs without a limit of their own divide among them.
_JOBS_FRACTION = 0.9


class CrashError(BpeError):
    """A job ended for a reason other than its input or its limits, so it may go better again."""


@dataclass(frozen=True)
class Job(Generic[Result]):
    """`work` must pickle. It yields its result so far, and the last one outlives any failure."""

    work: Callable[[Budget], Iterable[Result]]
    timeout: float | None = None
    # In megabytes. With `None`, the pool gives the job an equal share of what its machine has.
    memory: float | None = None
    cores: int = 1


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    result: Result | None = None
    error: BpeError | None = None
    seconds: float = 0
    peak_bytes: int = 0

    @property
    def status(self) -> str:
        if isinstance(self.error, TimeLimitError):
            return "timeout"
        if isinstance(self.error, MemoryLimitError):
            return "memory"
        return "ok" if self.error is None else "error"

    def unwrap(self) -> Result:
        """The result of a job that ended well. Raises the error of any other."""
        if self.error is not None:
            raise self.error
        assert self.result is not None
        return self.result


class Pool(Protocol):
    """Somewhere to run jobs: this machine, or a cluster."""

    @property
    def slots(self) -> int:
        """How many jobs can run at once just now."""

    def submit(self, job: Job[Result]) -> Future[Outcome[Result]]:
        """Queue a job. Cancelling the future ends the job, even if it is running."""


def memory_per_job(slots: int, total_bytes: int | None = None) -> int:
    """The megabytes for each of so many jobs. Unlimited, each would size its cache for them all."""
    return max(
        1, int(_JOBS_FRACTION * (total_bytes or machine.available_bytes()) / slots / MEGABYTE)
    )


def cause_of_death(code: int) -> str:
    """In words, an exit code as `subprocess` gives it."""
    return f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
