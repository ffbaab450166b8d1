"""Runs jobs through supervisors, which it starts on demand and keeps warm."""

import os
import pickle
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Pipe
from typing import Any

from bpe.jobs.job import CrashError, Job, Outcome, Result, cause_of_death
from bpe_core.errors import MemoryLimitError

_CANCEL_POLL_SECONDS = 0.02
# Enough for a supervisor to kill and reap its job, unless it is stuck or still starting.
_CLOSING_SECONDS = 2
_EXITING_SECONDS = 0.5
_OUT_OF_MEMORY = 3
_START = f"""
from bpe_core.errors import MemoryLimitError, shortage_as_limit
try:
    with shortage_as_limit():
        from bpe_core.runtime.machine import check_room_for_numpy
        check_room_for_numpy()
        from bpe.jobs.supervisor import main
        main()
except MemoryLimitError:
    raise SystemExit({_OUT_OF_MEMORY})
"""


class _Supervisor:
    """The owner's end of one supervisor."""

    def __init__(self) -> None:
        self._connection, far_end = Pipe()
        # The same modules as here, and no thread that a fork would lose.
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(far_end.fileno())],
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                pass_fds=[far_end.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=None if os.environ.get("BPE_DEBUG") else subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the owner, which decides what ends.
            )

    @property
    def ready(self) -> bool:
        """Between jobs a supervisor is silent, so anything to read is the end of its connection."""
        return not self._connection.closed and not self._connection.poll()

    def run(self, job: Job[Result], cancelled: Callable[[], bool]) -> Outcome[Result]:
        try:
            self._connection.send(job)
            while not self._connection.poll(_CANCEL_POLL_SECONDS):
                if cancelled():
                    self._connection.send(None)
                    if not self._connection.poll(_CLOSING_SECONDS):
                        raise EOFError
            outcome: Outcome[Any] = self._connection.recv()
        except (EOFError, OSError):
            self._await_exit()
            self._kill_group()  # The job would live on, with nothing to hold it to its limits.
            self.close()
            if self._process.returncode == _OUT_OF_MEMORY:
                return Outcome(error=MemoryLimitError("the job's supervisor ran out of memory"))
            cause = cause_of_death(self._process.returncode)
            return Outcome(error=CrashError(f"the job's supervisor {cause}"))
        return replace(outcome, result=outcome.result and pickle.loads(outcome.result))

    def close(self) -> None:
        self._connection.close()
        try:
            self._process.wait(_CLOSING_SECONDS)
        except subprocess.TimeoutExpired:
            self._kill_group()
            self._process.wait()

    def _await_exit(self) -> None:
        """One that fails hangs up just before it exits. A kill now would hide the reason."""
        import psutil

        deadline = time.monotonic() + _EXITING_SECONDS
        with suppress(psutil.Error):
            process = psutil.Process(self._process.pid)
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(_CANCEL_POLL_SECONDS)

    def _kill_group(self) -> None:
        """Only before the supervisor is reaped: until then, no other group can have its number."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)


class Runner:
    """Any number of threads may call `run` at once; each gets a supervisor to itself."""

    def __init__(self) -> None:
        self._idle: deque[_Supervisor] = deque()

    def run(self, job: Job[Result], cancelled: Callable[[], bool]) -> Outcome[Result]:
        """Wait for the job's end. It is killed once `cancelled` says so."""
        try:
            supervisor = self._take()
        except OSError as error:
            return Outcome(error=CrashError(f"the job could not be started: {error.strerror}"))
        try:
            outcome = supervisor.run(job, cancelled)
        except BaseException:
            supervisor.close()
            raise
        self._idle.append(supervisor)
        return outcome

    def close(self) -> None:
        """End the idle supervisors."""
        while self._idle:
            self._idle.pop().close()

    def _take(self) -> _Supervisor:
        with suppress(IndexError):
            while not (supervisor := self._idle.pop()).ready:
                supervisor.close()
            return supervisor
        return _Supervisor()
