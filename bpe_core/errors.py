"""The exceptions that the library raises."""

from collections.abc import Iterator
from contextlib import contextmanager


class BpeError(Exception):
    """The base of every exception of this library."""


class InputError(BpeError, ValueError):
    """A formula, a file or an argument is wrong: `cause` says how, `source` and `line` where."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        return locate(self.cause, self.source, self.line)


class OutputError(BpeError):
    """A result could not be written."""


class LimitError(BpeError):
    """A limit was reached before the answer."""


class TimeLimitError(LimitError):
    """The time limit was reached before the answer."""


class MemoryLimitError(LimitError):
    """The memory limit was reached before the answer."""


class CounterError(BpeError):
    """An external counter failed or gave no count."""


def locate(cause: str, source: str | None, line: int | None) -> str:
    """One line that names file, line and cause, whatever characters these hold."""
    parts = (source, None if line is None else f"line {line}", cause)
    return printable(": ".join(part for part in parts if part))


def printable(text: str) -> str:
    """The text with line breaks and control characters escaped."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


@contextmanager
def located(source: str, line: int | None = None) -> Iterator[None]:
    """Give errors about the input a file, and a line unless they have one."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.source or source, error.line or line) from None


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import into a line that says what to install."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the extra '{extra}' ({error}); "
            f"run pip install '.[{extra}]' in the source folder, or pip install 'WHEEL[{extra}]'"
        ) from None
