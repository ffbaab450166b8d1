"""The client's side of a cluster. Dask places the jobs, and runs again those of a lost worker."""

import asyncio
import logging
import pickle
from collections.abc import Awaitable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from uuid import uuid4

import dask.config
import distributed
from distributed import Client, KilledWorker, rpc
from distributed.utils import silence_logging_cmgr

from bpe.cluster.dask_task import sealed
from bpe.jobs.job import CrashError, Job, Outcome, Result
from bpe.version import VERSION
from bpe_core.errors import BpeError, InputError, printable
from bpe_core.runtime.budget import Progress
from bpe_core.wording import amount

CONNECT_SECONDS = 10
_ASKING_SECONDS = 3
_CLOSING_SECONDS = 3
# How soon workers that come or go are noticed.
_CENSUS_SECONDS = 0.5
# Files travel inside tasks on purpose: then the scheduler can replace any that a worker loses.
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1 PB"}


@contextmanager
def dask_pool(address: str, progress: Progress) -> Iterator["_DaskPool"]:
    if not isinstance(address, str) or not address.strip():
        raise InputError("cluster must be a scheduler's address, such as tcp://127.0.0.1:8786")
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        # Dask would log, with tracebacks, the failures that are raised from here.
        stack.enter_context(silence_logging_cmgr(logging.CRITICAL + 1))
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False, name="bpe")
            stack.callback(_close, client)
            pool = _DaskPool(client, address, progress)
        except Exception as error:  # Each of Dask's transports has errors of its own.
            raise InputError(_why_not_connected(address, error)) from None
        stack.callback(pool.census.cancel)
        yield pool


def _why_not_connected(address: str, error: Exception) -> str:
    cause = error.__cause__ or error
    detail = str(cause).rpartition(">: ")[2].partition("\n")[0] or type(cause).__name__
    # A plain OSError says that nothing listens, and a second wait would not change that.
    release = None if type(error) is OSError else _release_at(address)
    if release is None:
        return f"no Dask scheduler answers at {address!r}: {detail}"
    return f"Dask answers at {address!r}, but turns the client away: {_mismatch(release) or detail}"


def _mismatch(release: str | None) -> str | None:
    if release is None or release == distributed.__version__:
        return None
    return (
        f"it has Dask {printable(release)}, and this client has {distributed.__version__}; "
        "install the same release on both"
    )


def _release_at(address: str) -> str | None:
    """Asked without a client, whose greeting differs from one release of Dask to another."""

    async def ask() -> str:
        async with rpc(address) as scheduler:
            return str((await scheduler.versions())["packages"]["distributed"])

    # The caller's thread may run an event loop already, as a notebook's does.
    with suppress(Exception), ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, asyncio.wait_for(ask(), _ASKING_SECONDS)).result()
    return None


def _close(client: Any) -> None:
    """The scheduler then drops the client's tasks, as it does if the client is killed."""
    with suppress(Exception):
        client.close(timeout=_CLOSING_SECONDS)


async def _uncancelled(gathering: Awaitable[Result]) -> Result:
    """A cancel ends the wait alone. The gathering itself ends once its task is released.

    Cancelled, it would leave behind coroutines whose errors nobody takes, and would cancel the
    transfer that it shares with other gatherings.
    """
    running = asyncio.ensure_future(gathering)
    running.add_done_callback(lambda _: running.cancelled() or running.exception())
    await asyncio.wait([running])
    return running.result()


class _DaskPool:
    def __init__(self, client: Any, address: str, progress: Progress) -> None:
        self._client, self._address, self._progress = client, address, progress
        self._loop = client.loop.asyncio_loop
        self._threads: int = sum(client.nthreads().values())
        self._announced: int | None = None
        # A scheduler of another release may take the client, and drop it at its first job.
        self._mismatch = _mismatch(_release_at(address))
        self.census = asyncio.run_coroutine_threadsafe(self._count_threads(), self._loop)

    @property
    def slots(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        threads = self._threads
        if threads != self._announced:
            self._announced = threads
            if threads:
                self._progress.note(f"the cluster runs {amount(threads, 'job')} at a time")
            else:
                self._progress.warn("the cluster has no workers; waiting for one")
        return threads

    def submit(self, job: Job[Result]) -> Future[Outcome[Result]]:
        return asyncio.run_coroutine_threadsafe(self._run(sealed(job)), self._loop)

    async def _run(self, job: bytes) -> Outcome[Any]:
        """One outcome for one job, however often Dask had to start it."""
        try:
            task = self._client.submit(pickle.loads, job, key=f"bpe-{uuid4().hex}")
            try:
                outcome: Outcome[Any] = await _uncancelled(
                    self._client.gather(task, asynchronous=True)
                )
            finally:
                task.release()
        except KilledWorker as error:
            lost = amount(error.allowed_failures + 1, "worker was", "workers were")
            return Outcome(error=CrashError(f"{lost} lost while running the job"))
        except BpeError:
            raise
        except Exception as error:
            raise self._explain(error) from None
        return outcome

    async def _count_threads(self) -> None:
        while True:
            await asyncio.sleep(_CENSUS_SECONDS)
            with suppress(OSError):
                self._threads = sum((await self._client.nthreads(asynchronous=True)).values())

    def _explain(self, error: Exception) -> BpeError:
        reason = getattr(error, "reason", None)
        if self._client.status != "running" or reason == "scheduler-connection-lost":
            return self._lost()
        return BpeError(
            f"the cluster could not run a job ({printable(repr(error))[:200]}); "
            f"every worker needs bpe {VERSION}"
        )

    def _lost(self) -> BpeError:
        lost = f"lost the connection to the Dask scheduler at {self._address!r}"
        return BpeError(f"{lost}: {self._mismatch}" if self._mismatch else lost)
