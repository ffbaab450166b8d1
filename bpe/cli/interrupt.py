"""SIGINT and SIGTERM as an exception."""

import signal
from types import FrameType


class Interrupted(BaseException):
    """SIGINT or SIGTERM. Unlike KeyboardInterrupt, click lets it pass."""


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut the clean-up short.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise Interrupted


def raise_on_signals() -> None:
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _interrupt)
