"""Runs kernels on several cores. They release the GIL, so threads are enough."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from bpe_core.runtime.budget import Budget

_Result = TypeVar("_Result")
_WAIT_PERIOD = 0.02


def run_all(tasks: Sequence[Callable[[Budget], _Result]], budget: Budget) -> list[_Result]:
    """The tasks' results. One failure, a limit or Ctrl-C stops all."""
    if (jobs := min(budget.jobs, len(tasks))) <= 1:
        return [task(budget) for task in tasks]

    from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

    workers = budget.for_workers(jobs)
    pool = ThreadPoolExecutor(jobs)
    try:
        pending = futures = [pool.submit(task, workers) for task in tasks]
        while pending:
            done, waiting = wait(pending, _WAIT_PERIOD, FIRST_EXCEPTION)
            for future in done:
                future.result()
            pending = list(waiting)
            budget.poll(1 - len(pending) / len(tasks))
        return [future.result() for future in futures]
    finally:
        workers.cancel()
        pool.shutdown(cancel_futures=True)
