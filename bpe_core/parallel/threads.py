"""Runs kernels on several cores. They release the GIL, so threads are enough."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from bpe_core.budget import Budget

_Result = TypeVar("_Result")
_WAIT_PERIOD = 0.02


class Poll:
    """For a kernel that keeps its poll, and runs under one budget after another."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget

    def __call__(self, share: float) -> bool:
        return self.budget.poll(share)


def run_all(
    tasks: Sequence[Callable[[Budget], _Result]],
    budget: Budget,
    most: int | None = None,
    progress: Callable[[], float] | None = None,
) -> list[_Result]:
    """The tasks' results, from at most `most` threads. One failure, a limit or Ctrl-C stops all."""
    results = []
    # More cores may come free at any time.
    while (jobs := min(budget.jobs, len(tasks), most or len(tasks))) == 1:
        results.append(tasks[0](budget))
        tasks = tasks[1:]
    if not tasks:
        return results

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
            budget.poll(progress() if progress else 1 - len(pending) / len(tasks))
        return results + [future.result() for future in futures]
    finally:
        workers.cancel()
        pool.shutdown(cancel_futures=True)
