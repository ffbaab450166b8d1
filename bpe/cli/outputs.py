"""Looks at the files that a command is to write, before its work begins."""

import os
import stat
import sys
from contextlib import suppress

from bpe_core.errors import InputError
from bpe_core.writing.output import check_writable


def check_output(path: str, *inputs: str) -> None:
    """Refuse a path that cannot be written, or that would take the place of an input."""
    if path == "-":
        return
    if any(_is_read_from(path, source) for source in inputs):
        raise InputError("this is also an input, which would be lost; name another file", path)
    check_writable(path)


def check_reduced_outputs(
    inputs: list[str], path: str, map_path: str | None, proof: str | None
) -> None:
    """A reduced formula may replace its original, unless a proof needs that."""
    check_output(path, *(inputs[1:] if proof is None else inputs))
    check_records(inputs, path, {"--map": map_path, "--proof": proof})


def check_records(inputs: list[str], path: str, by_option: dict[str, str | None]) -> None:
    """For the files that are written beside the result."""
    need = "each need a file of their own" if len(by_option) > 1 else "needs a file of its own"
    taken = set() if path == "-" else {os.path.realpath(path)}
    for name in by_option.values():
        if name is None:
            continue
        if name == "-" or (os.path.realpath(name) in taken and name != os.devnull):
            raise InputError(f"{' and '.join(by_option)} {need}", name)
        taken.add(os.path.realpath(name))
        check_output(name, *inputs)


def check_compiled_outputs(inputs: list[str], path: str | None, save: str | None) -> None:
    names = [name for name in (path, save) if name is not None]
    if len({os.path.realpath(name) for name in names}) < len(names) and save != os.devnull:
        raise InputError("-o and --save each need a file of their own", save)
    if save == "-" and sys.stdout is not None and sys.stdout.isatty():
        raise InputError("a saved circuit is no text; give --save a file")
    for name in names:
        check_output(name, *inputs)


def _is_read_from(path: str, source: str) -> bool:
    with suppress(OSError, ValueError, AttributeError):  # Reading and writing report these.
        read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        return stat.S_ISREG(read.st_mode) and os.path.samestat(read, os.stat(path))
    return False
