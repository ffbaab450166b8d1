"""results.tsv, which is both the result of a batch and all that a later run needs to resume it.

A row is appended whole and synced, so a kill can leave at most a last line without its line feed.
Every row names its format. A release that changes the columns or their meaning raises `FORMAT`,
and must go on reading the earlier ones.
"""

import fcntl
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from bpe_core.errors import InputError, OutputError, locate
from bpe_core.formats.output import write_chunks

Row: TypeAlias = dict[str, str]

FORMAT = "1"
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
        self.rows = {row["file"]: row for row in _load(self.path)}

    def start(self, outdated: Collection[str]) -> None:
        """Make ready for new rows. The old ones of `outdated` files move to superseded.tsv."""
        if moved := [self.rows.pop(file) for file in outdated if file in self.rows]:
            archive = self.path.with_name("superseded.tsv")
            _store(archive, [*_load(archive), *moved])
        _store(self.path, self.rows.values())

    def append(self, cells: Row) -> None:
        row = dict.fromkeys(COLUMNS, "") | cells | {"format": FORMAT}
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


def _line(row: Row) -> bytes:
    return ("\t".join(row[column] for column in COLUMNS) + "\n").encode()


def _store(path: Path, rows: Iterable[Row]) -> None:
    write_chunks(path, [f"{_HEADER}\n".encode(), *map(_line, rows)])


def _load(path: Path) -> list[Row]:
    try:
        text = path.read_bytes().decode(errors="replace")
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", str(path)) from None
    lines = text.replace("\r\n", "\n").split("\n")
    if text and lines[0] != _HEADER:
        raise _foreign(path, 1, "these are not the columns that this release writes")
    # What follows the last line feed is nothing, or a row that was cut short.
    return [_parse(line, path, number) for number, line in enumerate(lines[1:-1], 2) if line]


def _parse(line: str, path: Path, number: int) -> Row:
    cells = line.split("\t")
    row = dict(zip(COLUMNS, cells, strict=False))
    if len(cells) == len(COLUMNS) and row["format"] != FORMAT:
        raise _foreign(path, number, f"this release reads format {FORMAT}, not {row['format']!r}")
    with suppress(ValueError):
        if len(cells) == len(COLUMNS) and row["status"] in STATUSES and float(row["seconds"]) >= 0:
            return row
    raise _foreign(path, number, "the row is damaged")


def _foreign(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{cause}; move the file away, or choose another folder", str(path), line)
