"""The exceptions that the library raises."""

import errno
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

SYSTEM_LIMIT = "no answer within the memory that the system allows"
# How Python, the dynamic loader, C++ and Rust say that they got no memory or no thread. None has a
# type of exception for it.
_SHORTAGES = (
    "can't start new thread",
    "can't allocate",
    "cannot allocate memory",
    "cannot map zero-fill pages",
    "failed to map segment",
    "failed to spawn thread",
    "out of memory",
    "std::bad_alloc",
)
# What comes of a failed allocation or import that another library has passed over. These count as
# a shortage if not even so many bytes are left.
_SIDE_EFFECTS = (AttributeError, ImportError, LookupError, SystemError)
_LEAST_ROOM = 4 * 2**20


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
    """A limit was reached before the answer. Each attribute is `None` where nothing is known.

    Attributes:
        satisfiable: Of a count, True if there is a model.
        log10_lower: The count is certainly at least 10 to this power.
        log10_upper: It is certainly at most 10 to this power.
        partial: What `backbone` or `cover` had found.
    """

    satisfiable: bool | None = None
    log10_lower: float | None = None
    log10_upper: float | None = None
    partial: Any = None
    # Whether an estimator would have a chance.
    _may_estimate = False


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
def shortage_as_limit() -> Iterator[None]:
    """Raise `MemoryLimitError` if an allocation, a new thread or a library finds no memory."""
    try:
        yield
    except BaseException as error:  # A panic in Rust is no `Exception`.
        if not _is_shortage(error):
            raise
        raise MemoryLimitError(SYSTEM_LIMIT) from error


@contextmanager
def leaving(partial: Callable[[], object]) -> Iterator[None]:
    """At a limit, the error gets what has been found so far."""
    try:
        with shortage_as_limit():
            yield
    except LimitError as error:
        error.partial = partial()
        raise


def _is_shortage(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    if isinstance(error, _SIDE_EFFECTS) and _is_memory_exhausted():
        return True
    if isinstance(error, ImportError | RuntimeError) or type(error).__name__ == "PanicException":
        if any(words in str(error).lower() for words in _SHORTAGES):
            return True
        return error.__cause__ is not None and _is_shortage(error.__cause__)
    return isinstance(error, MemoryError)


def _is_memory_exhausted() -> bool:
    try:
        bytes(_LEAST_ROOM)
    except MemoryError:
        return True
    return False


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import into a line that says what to install."""
    try:
        with shortage_as_limit():
            yield
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the extra '{extra}' ({error}); "
            f"run pip install '.[{extra}]' in the source folder, or pip install 'WHEEL[{extra}]'"
        ) from None
