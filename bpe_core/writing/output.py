"""Writes a result whole or not at all."""

import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TypeAlias

from bpe_core.errors import OutputError, locate, shortage_as_limit

Target: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_unfinished: set[str] = set()


def write_chunks(target: Target, chunks: Iterable[bytes]) -> None:
    """Write to an open file, or to a path, compressed if that ends in .gz, .bz2 or .xz."""
    if isinstance(target, str | os.PathLike):
        with open_output(target) as file:
            for chunk in chunks:
                file.write(chunk)
        return
    stream: Any = target
    is_text = isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding")
    with _reporting(name if isinstance(name := getattr(stream, "name", None), str) else "<output>"):
        for chunk in chunks:
            stream.write(chunk.decode() if is_text else chunk)
        stream.flush()


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        with shortage_as_limit():
            yield
    except OSError as error:
        raise OutputError(locate(f"cannot write: {error.strerror or error}", name, None)) from error


@contextmanager
def open_output(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the block ends without an exception."""
    name = os.fspath(path)
    with _reporting(name), _replacing(name) as file, _packing(name, file) as packed:
        yield packed


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, not after the work, if `path` cannot be written."""
    name = os.fspath(path)
    if not _is_stream(name):
        with _reporting(name), _sibling(name):
            pass


def scratch_file(folder: str | None) -> IO[bytes]:
    """A file without a name: in the folder, or else where the system keeps such files."""
    import tempfile

    with suppress(OSError):
        if folder and not folder.startswith(("/dev", "/proc")):
            return tempfile.TemporaryFile(dir=folder)
    with _reporting("a temporary file"):
        return tempfile.TemporaryFile()


def _is_stream(name: str) -> bool:
    """A pipe or a device is written to, not replaced."""
    special = os.path.exists(name) and not os.path.isfile(name) and not os.path.isdir(name)
    return special or name.startswith(("/dev/std", "/dev/fd/"))


@contextmanager
def _sibling(name: str) -> Iterator[IO[bytes]]:
    """A temporary file that may be renamed to `name`, with the permissions of that."""
    folder = os.path.dirname(os.path.realpath(name))
    temporary = os.path.join(folder, f".bpe-{os.urandom(8).hex()}.tmp")
    try:
        _unfinished.add(temporary)
        with open(temporary, "xb") as file:
            if os.path.exists(name) or not os.path.basename(name):
                # Renaming alone would get round the old file's write protection.
                os.close(os.open(name, os.O_WRONLY))
                os.chmod(temporary, stat.S_IMODE(os.stat(name).st_mode))
            yield file
    finally:
        with suppress(OSError):
            os.unlink(temporary)
        _unfinished.discard(temporary)


def remove_unfinished() -> None:
    """For a process about to end without unwinding: take away the files that it is writing."""
    for temporary in list(_unfinished):
        with suppress(OSError):
            os.unlink(temporary)


@contextmanager
def _replacing(name: str) -> Iterator[IO[bytes]]:
    if _is_stream(name):
        with open(name, "ab") as stream:
            yield stream
        return
    with _sibling(name) as file:
        yield file
        file.close()
        os.replace(file.name, os.path.realpath(name))


def _packing(name: str, file: IO[bytes]) -> Any:
    if name.endswith(".gz"):
        import gzip

        # No name and no time in the header, so equal text gives equal bytes.
        return gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)
    if name.endswith(".bz2"):
        import bz2

        return bz2.BZ2File(file, "wb")
    if name.endswith(".xz"):
        import lzma

        return lzma.LZMAFile(file, "wb")
    return file
