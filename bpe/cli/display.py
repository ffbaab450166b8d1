"""Standard error: warnings, summaries, statistics, and a progress bar on a terminal."""

import math
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from bpe_core.bounds import Bounds
from bpe_core.runtime.budget import Progress

if TYPE_CHECKING:
    from bpe.cli.bar import Bar

# A quicker run shows no bar, and does not pay for loading one.
_BAR_AFTER_SECONDS = 0.5
# Without a terminal, a line takes its place this often.
_LINE_SECONDS = 60


class Display(Progress):
    """Verbosity is -1 for `-q`, which leaves errors alone, and 1 for `-v`."""

    def __init__(self, verbosity: int) -> None:
        self._verbosity = verbosity
        self._wants_bar = verbosity >= 0 and sys.stderr is not None and sys.stderr.isatty()
        self._started = time.monotonic()
        self._stage = self._work = ""
        self._bar: Bar | None = None
        self._fraction, self.certain = 0.0, Bounds()
        self._next_line = math.inf if self._wants_bar else self._started + _LINE_SECONDS

    def stage(self, name: str) -> None:
        self._stage, self._work, self._fraction = name, "", 0
        if self._bar is not None:
            self._bar.begin(name)

    def advance(self, share: float) -> None:
        if self._wants_bar and time.monotonic() > self._started + _BAR_AFTER_SECONDS:
            self._wants_bar = False
            self._open_bar()
        self._fraction = share or self._fraction
        if self._bar is not None:
            self._bar.show(self._state(), share)
        elif (now := time.monotonic()) >= self._next_line:
            self._next_line = now + _LINE_SECONDS
            done = f", {min(99, int(100 * self._fraction))}% done" * (self._fraction > 0)
            self._say(0, f"after {(now - self._started) / 60:,.0f} min: {self._state()}{done}")

    def _state(self) -> str:
        return ", ".join(filter(None, (self._stage, self._work, str(self.certain))))

    def bounds(self, bounds: Bounds) -> None:
        self.certain = bounds

    def work(self, text: str) -> None:
        self._work = text

    def summary(self, text: str) -> None:
        self._say(0, text)

    def note(self, text: str) -> None:
        self._say(1, f"[{time.monotonic() - self._started:6.2f} s] {text}")

    def warn(self, text: str) -> None:
        self._say(0, f"warning: {text}")

    def trace(self, text: str) -> None:
        """Asked for by name, so `-q` does not silence it."""
        self.close()
        self._say(-1, f"trace: {text}")

    def close(self) -> None:
        """Take the bar off the screen, as results may go to the same terminal."""
        self._wants_bar = False
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def _say(self, verbosity: int, text: str) -> None:
        if self._verbosity >= verbosity and sys.stderr is not None:
            with suppress(OSError):  # A closed log must not cost the answer.
                print(f"bpe: {text}", file=sys.stderr)

    def _open_bar(self) -> None:
        from bpe.cli.bar import Bar

        self._bar = Bar(self._stage, self._started)
        self._bar.start()
