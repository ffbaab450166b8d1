"""A warm process that forks a child for each job, and holds it to its limits from outside.

A fork takes a millisecond where an interpreter's start takes hundreds, and yet no job inherits
another's memory, threads or damage. The supervisor has one thread, which makes forking safe. It
ends, and ends its job, as soon as its owner's connection closes, even if the owner was killed.

`multiprocessing` has a fork server too, but it runs the caller's main module again, and refuses to
work in a daemon process, which a Dask worker is.
"""

import gc
import math
import os
import pickle
import pkgutil
import signal
import sys
import time
import traceback
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

import psutil

from bpe.jobs.job import MEGABYTE, CrashError, Job, Outcome, cause_of_death
from bpe.plans import counting
from bpe_core.errors import BpeError, MemoryLimitError, TimeLimitError, printable
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget, limited
from counter.options import SearchOptions
from preproc.options import Options

# Shorter catches a burst of allocation sooner; longer leaves more of the core to the job.
_WATCH_SECONDS = 0.02
# A job watches its own clock, and `preprocess` needs time after the limit to hand over its best.
_GRACE_SECONDS = 1.0
_GRACE_FRACTION = 0.1
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024
# The first byte of a child's message.
_RESULT, _END = b"r", b"e"
_LAZY_LIBRARIES = ("bz2", "concurrent.futures.thread", "goatd", "gzip", "lzma", "pysat.solvers")


def main() -> NoReturn:
    """Answer each `Job` with an `Outcome` whose result is still pickled. `None` cancels a job."""
    owner = Connection(int(sys.argv[1]))
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # If ignored, children could not be waited for.
    _warm_up()
    with suppress(EOFError, OSError):
        while True:
            if (job := owner.recv()) is not None:
                owner.send(_supervise(job, owner))
            del job
    os._exit(0)


def _warm_up() -> None:
    """Load now what each child would otherwise load for itself."""
    for name in _LAZY_LIBRARIES:
        import_module(name)
    for name in ("bpe.api", "bpe.plans", "bpe_core", "counter", "preproc"):
        for module in pkgutil.walk_packages(import_module(name).__path__, f"{name}."):
            import_module(module.name)
    budget = Budget(jobs=1)
    residual = Residual(Problem([[1, 2], [-1, 3]]), budget)
    counting.count(residual, SearchOptions(), Options(), budget)
    gc.freeze()  # A collection in a child would copy every page that holds an old object.


def _supervise(job: Job[Any], owner: Connection) -> Outcome[bytes]:
    started = time.monotonic()
    try:
        reader, writer = Pipe(duplex=False)
        pid = os.fork()
    except OSError as failure:
        return Outcome(error=CrashError(f"the job could not be started: {failure.strerror}"))
    if pid == 0:
        owner.close()
        reader.close()
        _perform(job, writer)
    writer.close()
    result = None
    try:
        watch = _Watch(job, pid, started)
        while not (message := watch.next_message(reader, owner)).startswith(_END):
            result = message[1:]
        error = pickle.loads(message[1:])
    except BpeError as stop:
        error = stop
    finally:
        reader.close()
        os.kill(pid, signal.SIGKILL)  # This leaves the status of a child that has died as it is.
        _, status, usage = os.wait4(pid, 0)
    if isinstance(error, _SilenceError):
        error = CrashError(f"the job {cause_of_death(os.waitstatus_to_exitcode(status))}")
    return Outcome(result, error, time.monotonic() - started, usage.ru_maxrss * _RSS_UNIT)


class _SilenceError(BpeError):
    """The child's pipe closed before its last word."""


class _Watch:
    def __init__(self, job: Job[Any], pid: int, started: float) -> None:
        self._timeout, self._memory = job.timeout or math.inf, job.memory or math.inf
        self._deadline = started + self._timeout * (1 + _GRACE_FRACTION) + _GRACE_SECONDS
        self._child = psutil.Process(pid)

    def next_message(self, child: Connection, owner: Connection) -> bytes:
        """Raises the reason if the job must end first."""
        while True:
            ready = wait([child, owner], _WATCH_SECONDS)
            if owner in ready:
                owner.recv()
                raise CrashError("the job was cancelled")
            if ready:
                try:
                    return child.recv_bytes()
                except (EOFError, OSError):
                    raise _SilenceError from None
            self._check_limits()

    def _check_limits(self) -> None:
        if time.monotonic() > self._deadline:
            raise TimeLimitError(f"stopped past the time limit of {self._timeout:g} s")
        with suppress(psutil.Error):  # It has just died, and its pipe will say so.
            if self._child.memory_info().rss > self._memory * MEGABYTE:
                raise MemoryLimitError(f"stopped past the memory limit of {self._memory:g} MB")


def _perform(job: Job[Any], supervisor: Connection) -> NoReturn:
    """The whole life of a child."""
    error = None
    try:
        try:
            with limited(None, job.timeout, job.memory, job.cores) as budget:
                for result in job.work(budget):
                    supervisor.send_bytes(_RESULT + pickle.dumps(result))
        except BpeError as refusal:
            error = refusal
        except Exception as fault:
            traceback.print_exc()  # Seen only under BPE_DEBUG.
            error = CrashError(f"internal fault: {printable(repr(fault))}")
        supervisor.send_bytes(_END + pickle.dumps(error))
    finally:
        os._exit(1)
