"""Jobs on this machine, so many at a time."""

from concurrent.futures import Future, InvalidStateError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self

from bpe.jobs.job import Job, Outcome, Result, memory_per_job
from bpe.jobs.runner import Runner
from bpe_core.errors import MemoryLimitError, shortage_as_limit


class LocalPool:
    """Leaving its `with` block ends every job and every process of the pool."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._memory = memory_per_job(slots)
        self._runner = Runner()
        self._threads = ThreadPoolExecutor(slots)
        self._unfinished: dict[Future[Outcome[Any]], Job[Any]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel_all()
        self._threads.shutdown(cancel_futures=True)
        self._runner.close()

    def submit(self, job: Job[Result]) -> Future[Outcome[Result]]:
        # It is never marked as running, so that it can be cancelled at any time.
        future: Future[Outcome[Result]] = Future()
        # The threads' queue holds only the future, so a cancelled job frees its input at once.
        self._unfinished[future] = replace(job, memory=job.memory or self._memory)
        future.add_done_callback(self._unfinished.pop)
        try:
            with shortage_as_limit():
                self._threads.submit(self._run, future)
        except MemoryLimitError as error:
            with suppress(InvalidStateError):  # An earlier thread has taken it and is done.
                future.set_result(Outcome(error=error))
        return future

    def cancel_all(self) -> None:
        for future in self._unfinished.copy():
            future.cancel()

    def _run(self, future: Future[Outcome[Any]]) -> None:
        if (job := self._unfinished.get(future)) is None:
            return
        with suppress(InvalidStateError):  # Cancelled meanwhile.
            try:
                outcome = self._runner.run(job, future.cancelled)
            except Exception as fault:
                future.set_exception(fault)
            else:
                future.set_result(outcome)
