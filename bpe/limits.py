"""The limit arguments that every long call takes."""

from collections.abc import Iterator
from contextlib import contextmanager

from bpe_core.budget import Budget
from bpe_core.errors import InputError, MemoryLimitError


@contextmanager
def limited(
    budget: Budget | None, timeout: float | None, memory: float | None, jobs: int | None = None
) -> Iterator[Budget]:
    """The caller's budget or a new one. A failed allocation counts as a limit reached."""
    if budget is not None and (timeout, memory, jobs) != (None, None, None):
        raise InputError("give either a budget, or timeout, memory and jobs")
    try:
        yield budget or Budget(timeout, memory, jobs)
    except MemoryError:
        raise MemoryLimitError("no answer within the memory that the system allows") from None
