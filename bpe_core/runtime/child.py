"""One call in a process of its own, for libraries that hold the GIL or cannot be stopped."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Generic, Self, TypeVar

_Result = TypeVar("_Result")
# The child finds its modules as the parent does, and not in the folder that it is started in.
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "import bpe_core.runtime.child; bpe_core.runtime.child.serve()"
)
_SET_PARENT_DEATH_SIGNAL = 1


def _search_path() -> list[str]:
    """With those folders last that hold another copy of this package, as an unbuilt clone does."""
    own = Path(__file__).parents[1]

    def has_other_copy(folder: str) -> bool:
        return Path(folder, own.name, "__init__.py").exists() and not own.samefile(
            Path(folder, own.name)
        )

    return sorted(sys.path, key=has_other_copy)


class Child(Generic[_Result]):
    """The call starts at once, and ends with the `with` block at the latest. It must pickle."""

    def __init__(self, call: Callable[[], _Result]) -> None:
        self._answer = tempfile.TemporaryFile()  # noqa: SIM115
        # Linux kills the child when the thread that started it ends, as the caller's may.
        self._starter = ThreadPoolExecutor(1)
        with tempfile.TemporaryFile() as request:
            for part in (_search_path(), os.getpid(), call):
                pickle.dump(part, request)
            request.seek(0)
            # In a group of its own, Ctrl-C does not reach it.
            self._process = self._starter.submit(
                subprocess.Popen[bytes],
                [sys.executable, "-P", "-c", _START],
                stdin=request,
                stdout=self._answer,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                process_group=0,
            ).result()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._process.kill()
        self._process.wait()
        self._answer.close()
        self._starter.shutdown()

    def ends_within(self, seconds: float) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self._process.returncode is not None

    def pause(self) -> None:
        self._process.send_signal(signal.SIGSTOP)

    def resume(self) -> None:
        self._process.send_signal(signal.SIGCONT)

    def resident_bytes(self) -> int:
        import psutil

        with suppress(psutil.Error):
            return int(psutil.Process(self._process.pid).memory_info().rss)
        return 0

    def result(self) -> _Result | None:
        """`None` unless it has ended well."""
        if self._process.poll() != 0:
            return None
        self._answer.seek(0)
        result: _Result = pickle.load(self._answer)
        return result


def serve() -> None:
    """The child's side."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
    if pickle.load(sys.stdin.buffer) != os.getppid():
        raise SystemExit(1)
    with open(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # What a library prints must not get into the answer.
        pickle.dump(pickle.load(sys.stdin.buffer)(), answer)
