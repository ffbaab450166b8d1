"""Ends the process when a limit or a signal finds it inside one long call.

The library looks at its limits between steps, and on very large input one step (an array
operation, printing a huge number) can outlast the promise made to users.
"""

import os
import select
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from bpe_core.errors import MemoryLimitError, shortage_as_limit
from bpe_core.runtime import machine
from bpe_core.writing.output import remove_unfinished

_PERIOD = 0.005
# How far the ordinary way out may overrun before this one is taken.
_TIME_GRACE, _SIGNAL_GRACE, _MEMORY_GRACE = 0.7, 1.2, 1.08
_LIMIT, _INTERRUPTED = 3, 130


class Watchdog:
    """`last_words` gets the reason, on the watchdog's thread."""

    def __init__(
        self, timeout: float | None, memory: float | None, last_words: Callable[[str], None]
    ) -> None:
        self._timeout, self._memory, self._last_words = timeout, memory, last_words
        self._started = time.monotonic()
        self._lock = threading.Lock()
        self._signals, wake = os.pipe()
        os.set_blocking(wake, False)
        signal.set_wakeup_fd(wake, warn_on_full_buffer=False)
        threading.Thread(target=self._watch, daemon=True).start()

    def stand_down(self) -> None:
        """The run has its outcome, and reports it itself."""
        self._lock.acquire()

    def _watch(self) -> None:
        try:
            with shortage_as_limit():
                self._wait_for_end()
        except MemoryLimitError as error:
            self._end(_LIMIT, str(error))

    def _wait_for_end(self) -> None:
        period = _PERIOD if self._timeout is not None or self._memory else None
        while not select.select([self._signals], [], [], period)[0]:
            if (
                self._timeout is not None
                and time.monotonic() > self._started + self._timeout + _TIME_GRACE
            ):
                self._end(_LIMIT, "no answer within the time limit")
            if self._memory and machine.resident_bytes() > _MEMORY_GRACE * self._memory * 2**20:
                self._end(_LIMIT, f"no answer within the memory limit of {self._memory:g} MB")
        time.sleep(_SIGNAL_GRACE)
        self._end(_INTERRUPTED, "interrupted")

    def _end(self, status: int, message: str) -> None:
        with self._lock:
            remove_unfinished()
            with suppress(Exception):
                self._last_words(message)
            os._exit(status)
