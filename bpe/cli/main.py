"""The process: signals, exit statuses and one-line errors."""

import gc
import math
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from bpe.cli.interrupt import Interrupted, raise_on_signals
from bpe.installation import namesake_among
from bpe_core.errors import (
    BpeError,
    InputError,
    LimitError,
    OutputError,
    printable,
    shortage_as_limit,
)
from bpe_core.runtime import machine

_FAULT, _BAD_INPUT, _LIMIT, _INTERRUPTED = 1, 2, 3, 130
_M_ARENA_MAX = -8
# With fewer arenas, threads wait for each other; with more, less of `ulimit -v` is left to use.
_ADDRESSES_PER_ARENA = 2**29


def _fail(status: int, message: str) -> int:
    with suppress(OSError):
        print(f"bpe: {message}", file=sys.stderr)
    return status


def _limit_arenas() -> None:
    """glibc reserves 64 MB of addresses for each thread, or failing that a page for each object."""
    if sys.platform == "linux" and (limit := machine.address_limit()) < math.inf:
        import ctypes

        with suppress(AttributeError):  # musl has no arenas.
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1 + int(limit // _ADDRESSES_PER_ARENA))


def _dispatch(arguments: list[str]) -> int:
    _limit_arenas()
    import click

    from bpe.cli.group import cli

    try:
        return cli.main(arguments, prog_name="bpe", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    if advice := namesake_among(("counter", "preproc")):
        return _fail(_BAD_INPUT, f"error: {printable(advice)}")

    try:
        with shortage_as_limit():
            return _dispatch(arguments)
    except (InputError, OutputError) as error:
        return _fail(_BAD_INPUT, f"error: {error}")
    except LimitError as error:
        return _fail(_LIMIT, str(error))
    except BpeError as error:
        return _fail(_FAULT, f"error: {error}")


def main() -> NoReturn:
    raise_on_signals()
    # Nothing here does linear algebra, and starting its threads would slow every run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and hardly any garbage, so collecting often only slows the start.
    gc.set_threshold(100_000)
    try:
        status = run(sys.argv[1:])
    except Interrupted:
        status = _fail(_INTERRUPTED, "interrupted")
    except Exception as error:
        if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # An import wrapped the interrupt.
            status = _fail(_INTERRUPTED, "interrupted")
        elif os.environ.get("BPE_DEBUG"):
            raise
        else:
            cause = printable(repr(error))
            status = _fail(_FAULT, f"internal fault: {cause}; BPE_DEBUG=1 shows where")
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    # All is written. Tearing down the interpreter would only take time, or wait for a thread.
    os._exit(status)
