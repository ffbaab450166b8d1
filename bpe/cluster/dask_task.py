"""The worker's side of a cluster: a Dask task that hands one job to the runner."""

import pickle
from dataclasses import replace
from typing import Any

from distributed import Reschedule, Status, get_worker

from bpe.jobs.job import Job, Outcome, memory_per_job
from bpe.jobs.runner import Runner
from bpe.version import VERSION
from bpe_core.errors import InputError

# Its supervisors stay warm for as long as the worker lives, and end with it.
_runner = Runner()


class _Call:
    def __init__(self, job: Job[Any]) -> None:
        self._job = job

    def __reduce__(self) -> tuple[Any, ...]:
        return run_job, (VERSION, pickle.dumps(self._job))


def sealed(job: Job[Any]) -> bytes:
    """Bytes for which `pickle.loads`, on a worker, runs the job and returns its outcome.

    Dask itself then has nothing of ours to import. So the scheduler needs no bpe, and on a worker
    without it one task fails, not the connection that carried the task.
    """
    return pickle.dumps(_Call(job))


def run_job(version: str, pickled_job: bytes) -> Outcome[Any]:
    """Every release must keep this name and these arguments, to be told from another."""
    worker = get_worker()
    if version != VERSION:
        raise InputError(f"the worker {worker.address} has bpe {VERSION}, not {version}")
    task = worker.state.tasks[worker.get_current_task()]
    dropped = False

    def cancelled() -> bool:
        """Dask cannot stop a running task. It only marks one that nobody waits for any more."""
        nonlocal dropped
        dropped |= task.state == "cancelled" or worker.status in (Status.closing, Status.closed)
        return dropped

    job: Job[Any] = pickle.loads(pickled_job)
    share = memory_per_job(worker.state.nthreads, worker.memory_manager.memory_limit)
    outcome = _runner.run(replace(job, memory=job.memory or share), cancelled)
    if dropped:  # The scheduler may want it after all, and must not take this for its outcome.
        raise Reschedule
    return outcome
