"""Turns a path, a pipe or an open file into plain UTF-8 text, whatever its packing."""

import codecs
import io
import os
import re
import select
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.limits import MAX_LINE_BYTES, MAX_MODEL_BYTES, MAX_TEXT_BYTES
from bpe_core.runtime.budget import Budget

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_CHUNK_BYTES = 2**20
_PIPE_POLL_SECONDS = 0.05
_PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_UNREAD_PACKINGS = {b"\x28\xb5\x2f\xfd": "zstd", b"PK\x03\x04": "zip", b"7z\xbc\xaf": "7z"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]{1,40})""")


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<input>"


def text_chunks(source: Source, budget: Budget) -> Iterator[bytes]:
    """The text, a piece at a time. Errors name no file: the caller knows it, and the line."""
    with ExitStack() as stack:
        try:
            is_path = isinstance(source, str | os.PathLike)
            stream: Any = stack.enter_context(_open(source_name(source))) if is_path else source
            total = 0
            for chunk in _transcoded(_unpacked(_raw_chunks(stream, budget))):
                budget.check()
                total += len(chunk)
                if total > MAX_TEXT_BYTES:
                    raise InputError(f"the text is past the limit of {MAX_TEXT_BYTES:,} bytes")
                yield chunk
        except OSError as error:
            raise InputError(f"cannot read: {error.strerror or error}") from None
        except UnicodeError as error:
            raise InputError(f"the text is damaged: {error}") from None


def whole_text(chunks: Iterable[bytes]) -> str:
    """With LF for every line end. What is no UTF-8 is in XML's declared encoding, or Windows'."""
    content = bytearray()
    for chunk in chunks:
        content += chunk
        if len(content) > MAX_MODEL_BYTES:
            raise InputError(f"the model is past the limit of {MAX_MODEL_BYTES:,} bytes")
    declared = _DECLARED_ENCODING.match(content)
    for encoding in ("utf-8", declared[1].decode() if declared else "utf-8", "cp1252", "latin-1"):
        with suppress(UnicodeError, LookupError):
            text = content.decode(encoding)
            break
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Regroup the text so that no piece ends inside a word, a comment or a CR LF."""
    pending: list[bytes] = []
    size = 0
    for chunk in chunks:
        cut = 1 + max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1))
        if cut:
            yield b"".join([*pending, chunk[:cut]])
            pending, size = [], 0
        pending.append(chunk[cut:])
        size += len(chunk) - cut
        if size > MAX_LINE_BYTES:
            raise InputError(f"the line is past the limit of {MAX_LINE_BYTES:,} bytes")
    yield b"".join(pending)


def read_lines(
    chunks: Iterable[bytes], read_line: Callable[[bytes, int], None], diagnostics: Diagnostics
) -> None:
    """Hand over each line with its number. An error gets the file, and the line if it has none."""
    number = 0
    try:
        for text in whole_lines(chunks):
            for line in text.splitlines():
                number += 1
                read_line(line, number)
    except InputError as error:
        unread = error.cause.startswith("cannot read")
        at_fault = None if unread else error.line or max(number, 1)
        raise diagnostics.error(at_fault, error.cause) from None


def _open(path: str) -> IO[bytes]:
    if "\n" in path or "\0" in path:
        raise InputError("this is text, not a path; pass text as io.StringIO(text)")
    # Without O_NONBLOCK, opening a named pipe waits for its writer past any time limit.
    stream = open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NONBLOCK))  # noqa: SIM115
    os.set_blocking(stream.fileno(), True)
    return stream


def _raw_chunks(stream: Any, budget: Budget) -> Iterator[bytes]:
    if not hasattr(stream, "read"):
        raise InputError(f"expected a path or an open file, not {type(stream).__name__}")
    waiting = select.poll()
    may_block = isinstance(stream, io.BufferedReader | io.FileIO) and _is_pipe(stream)
    if may_block:
        waiting.register(stream.fileno(), select.POLLIN)
    read = getattr(stream, "read1", stream.read)
    while True:
        while may_block and not waiting.poll(1000 * _PIPE_POLL_SECONDS):
            budget.check()
        if not (chunk := read(_CHUNK_BYTES)):
            return
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


def _is_pipe(stream: IO[bytes]) -> bool:
    try:
        return not stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except (OSError, AttributeError):
        return False


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough bytes to tell the packing or encoding, and all the chunks again."""
    head = b""
    while len(head) < 8 and (chunk := next(chunks, b"")):
        head += chunk
    return head, chain([head] if head else [], chunks)


class _ChunkReader(io.RawIOBase):
    """The file that a decompressor reads from."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(target), len(rest))
        target[:size], self._rest = rest[:size], rest[size:]
        return size


def _unpacked(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head, chunks = _peek(chunks)
    for magic, name in _UNREAD_PACKINGS.items():
        if head.startswith(magic):
            raise InputError(f"this is a {name} file; unpack it, or use gzip, bzip2 or xz")
    module = next((name for magic, name in _PACKINGS.items() if head.startswith(magic)), None)
    if module is None:
        yield from chunks
        return

    import importlib
    import lzma
    import zlib

    try:
        with importlib.import_module(module).open(io.BufferedReader(_ChunkReader(chunks))) as file:
            yield from iter(lambda: file.read(_CHUNK_BYTES), b"")
    except EOFError:
        raise InputError("the compressed file is cut short; fetch it again") from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the compressed file is damaged: {error}") from None


def _transcoded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head, chunks = _peek(chunks)
    encoding = next((name for bom, name in _BYTE_ORDER_MARKS.items() if head.startswith(bom)), None)
    if encoding is None and len(head) >= 4 and head[:4].count(0) == 2:
        # Without a mark, UTF-16 shows in the zero half of each ASCII character.
        encoding = "utf-16-be" if head[0] == 0 else "utf-16-le"
    if encoding is not None:
        yield from (text.encode() for text in codecs.iterdecode(chunks, encoding))
    else:
        yield next(chunks, b"").removeprefix(codecs.BOM_UTF8)
        yield from chunks
