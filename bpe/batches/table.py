"""results.tsv, which is both the result of a batch and all that a later run needs to resume it.

A row is appended whole and synced, so a kill can leave at most a last line without its line feed.
Every row names its format. A release that changes the columns or their meaning adds a format,
and must go on reading the earlier ones.
"""

import fcntl
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import TypeAlias

from bpe.batches.cells import message_cell, unquoted
from bpe_core.errors import InputError, OutputError, locate, located
from bpe_core.formats.source import text_chunks
from bpe_core.runtime.budget import Budget
from bpe_core.writing.output import write_chunks

Row: TypeAlias = dict[str, str]

# In format 2 the count is an estimate, so a release that knows none refuses the row.
FORMATS = FORMAT, FORMAT_OF_ESTIMATE = "1", "2"
STATUSES = ("ok", "timeout", "memory", "error")
COLUMNS = (
    "file",
    "status",
    "count",
    "log10",
    "variables_before",
    "clauses_before",
    "literals_before",
    "variables_after",
    "clauses_after",
    "literals_after",
    "seconds",
    "peak_mb",
    "message",
    "output",
    "key",
    "format",
)
_HEADER = "\t".join(COLUMNS)


class Table:
    """The rows by their `file` cell."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "results.tsv"
        rows, self._displaced = _load(self.path)
        self.rows: dict[str, Row] = {}
        for row in rows:
            if row["file"] in self.rows:  # Someone has joined two tables.
                self._displaced.append(self.rows[row["file"]])
            self.rows[row["file"]] = row

    def start(self, outdated: Collection[str]) -> None:
        """Make ready for new rows. The old ones of `outdated` files move to superseded.tsv."""
        self._displaced += [self.rows.pop(file) for file in outdated if file in self.rows]
        if self._displaced:
            archive = self.path.with_name("superseded.tsv")
            _store(archive, chain(*_load(archive), self._displaced))
            self._displaced = []
        _store(self.path, self.rows.values())

    def append(self, cells: Row) -> None:
        row = _filled(cells)
        with writing(self.path), open(self.path, "ab") as file:
            file.write(_line(row))
            file.flush()
            os.fsync(file.fileno())
        self.rows[row["file"]] = row


@contextmanager
def open_table(folder: Path) -> Iterator[Table]:
    """The folder's table, which no other batch can open meanwhile."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        lock = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network file systems have no locks.
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError("another batch is writing to this folder", str(folder)) from None
        yield Table(folder)
    finally:
        os.close(lock)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(locate(f"cannot write: {error.strerror}", str(path), None)) from None


def _filled(cells: Row) -> Row:
    return dict.fromkeys(COLUMNS, "") | {"format": FORMAT} | cells


def _line(row: Row) -> bytes:
    return ("\t".join(row[column] for column in COLUMNS) + "\n").encode()


def _store(path: Path, rows: Iterable[Row]) -> None:
    write_chunks(path, [f"{_HEADER}\n".encode(), *map(_line, rows)])


def _load(path: Path) -> tuple[list[Row], list[Row]]:
    """The whole rows, and a row that quotes the last line if that was cut short."""
    if not os.path.exists(path):
        return [], []
    with located(str(path)):
        lines = b"".join(text_chunks(path, Budget())).splitlines(keepends=True)
    if lines and tuple(_cells(lines[0], path, 1)) != COLUMNS:
        raise _foreign(path, 1, "these are not the columns that this release writes")
    remnants = [_remnant(lines.pop())] if len(lines) > 1 and _is_cut_short(lines[-1]) else []
    numbered = ((number, line) for number, line in enumerate(lines[1:], 2) if line.strip())
    return [_parse(_cells(line, path, number), path, number) for number, line in numbered], remnants


def _is_cut_short(line: bytes) -> bool:
    """Editors leave out the last line feed too, but then the row has its last cell."""
    unended = not line.endswith((b"\n", b"\r"))
    return unended and bool(line.strip()) and line.rstrip().count(b"\t") < len(COLUMNS) - 1


def _remnant(line: bytes) -> Row:
    """Nothing tells the start of a row from a note that someone typed, so the text is kept."""
    message = message_cell(f"an unfinished line: {line.decode(errors='backslashreplace')}")
    return _filled({"status": "error", "seconds": "0.000", "message": message})


def _cells(line: bytes, path: Path, number: int) -> list[str]:
    try:
        return [unquoted(cell) for cell in line.rstrip().decode().split("\t")]
    except UnicodeDecodeError:
        raise InputError("this is not UTF-8; save the file as UTF-8", str(path), number) from None


def _parse(cells: list[str], path: Path, number: int) -> Row:
    row = dict(zip(COLUMNS, cells, strict=False))
    if len(cells) != len(COLUMNS):
        fault = f"{len(COLUMNS)} cells are needed, not {len(cells)}"
    elif row["format"] not in FORMATS:
        raise _foreign(path, number, f"this release reads formats 1 and 2, not {row['format']!r}")
    elif row["status"] not in STATUSES:
        fault = f"{row['status']!r} is no status"
    else:
        with suppress(ValueError):
            if float(row["seconds"]) >= 0:
                return row
        fault = f"{row['seconds']!r} is no number of seconds"
    raise _foreign(path, number, f"the row is damaged: {fault}")


def _foreign(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{cause}; move the file away, or choose another folder", str(path), line)
