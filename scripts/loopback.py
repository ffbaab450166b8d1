"""A real service and a real Dask cluster on free loopback ports, for tests and measurements."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

_Found = TypeVar("_Found")
_PATIENCE_SECONDS = 60
# Without its dashboard Dask still opens an HTTP port, by default on every interface.
_LOOPBACK_ONLY = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")


def eventually(find: Callable[[], _Found | None]) -> _Found:
    """The first true value that `find` gives."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (found := find()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {_PATIENCE_SECONDS} s in vain")
        time.sleep(0.02)
    return found


def descendants(pid: int) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return list(psutil.Process(pid).children(recursive=True))
    return []


def alive(processes: Iterable[psutil.Process]) -> list[psutil.Process]:
    living = []
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living


def jobs_under(pid: int) -> list[psutil.Process]:
    """A job is a fork of a supervisor, and a supervisor leads a session of its own."""
    jobs = []
    for process in descendants(pid):
        with suppress(psutil.Error, ProcessLookupError):
            if os.getsid(process.pid) == process.ppid() and "supervisor" in str(process.cmdline()):
                jobs.append(process)
    return alive(jobs)


@contextmanager
def started(
    arguments: Iterable[object], log: Path, environment: Mapping[str, str] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """`python -m` with these arguments. It is killed, with its descendants, after the block."""
    with open(log, "wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env={**os.environ, **(environment or {})},
        )
    try:
        yield process
    finally:
        family = descendants(process.pid) if process.poll() is None else []
        process.kill()
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        process.wait()


class Service(NamedTuple):
    url: str
    process: "subprocess.Popen[bytes]"
    log: Path


@contextmanager
def service(*options: object, environment: Mapping[str, str] | None = None) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with started(["bpe", "serve", "--port=0", *options], log, environment) as process:
            eventually(lambda: "\n" in log.read_text() or process.poll() is not None)
            if not (address := re.search(r"listening on (\S+)", log.read_text())):
                raise RuntimeError(log.read_text())
            yield Service(address[1], process, log)


class Cluster(ExitStack):
    """`dask scheduler`, and workers of one thread each."""

    def __enter__(self) -> "Cluster":
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            self.workers: list[subprocess.Popen[bytes]] = []
            file = self._folder / "scheduler.json"
            arguments = ["dask", "scheduler", "--port=0", "--scheduler-file", file, *_LOOPBACK_ONLY]
            self.scheduler = stack.enter_context(started(arguments, self._folder / "scheduler.log"))
            eventually(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
            self.address: str = json.loads(file.read_text())["address"]
            self.push(stack.pop_all())
        return self

    def add_workers(self, count: int, *options: str) -> list["subprocess.Popen[bytes]"]:
        """Returns them once they have joined."""
        arguments = ["dask", "worker", self.address, "--nthreads=1", *_LOOPBACK_ONLY, *options]
        arguments += ["--local-directory", str(self._folder)]
        logs = [self._folder / f"worker{len(self.workers) + n}.log" for n in range(count)]
        same_modules = {"PYTHONPATH": os.pathsep.join(sys.path)}
        new = [self.enter_context(started(arguments, log, same_modules)) for log in logs]
        self.workers += new
        eventually(lambda: all("Registered to" in log.read_text() for log in logs))
        return new
