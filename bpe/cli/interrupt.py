"""The signals that ask a process to end, as an exception."""

import signal
from types import FrameType

# A closed terminal, Ctrl-\, `ulimit -t`, and what schedulers and wrappers send before they kill.
_LIKE_SIGTERM = (
    signal.SIGHUP,
    signal.SIGQUIT,
    signal.SIGXCPU,
    signal.SIGALRM,
    signal.SIGUSR1,
    signal.SIGUSR2,
)


class Interrupted(BaseException):
    """A signal to end. Unlike KeyboardInterrupt, click lets it pass."""


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut the clean-up short.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise Interrupted


def _terminate(number: int, frame: FrameType | None) -> None:
    """By way of SIGTERM, for which the service has a handler of its own."""
    signal.raise_signal(signal.SIGTERM)


def raise_on_signals() -> None:
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _interrupt)
    for number in _LIKE_SIGTERM:
        if signal.getsignal(number) == signal.SIG_DFL:  # Under nohup, SIGHUP stays ignored.
            signal.signal(number, _terminate)
