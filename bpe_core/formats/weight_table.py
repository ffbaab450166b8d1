"""A table of probabilities, in CSV as spreadsheets of any language save it."""

import csv
import io
import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from bpe_core.arrays import Floats
from bpe_core.errors import InputError, located, printable
from bpe_core.formats.source import Source, source_name, text_chunks
from bpe_core.numbers.rationals import parse_number, quoted
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount

# Where names hold several of them, the earlier is more likely to part the cells.
_DELIMITERS = "\t;,"
# Above this, 1 minus a rounded probability would lose digits.
_NEARLY_CERTAIN = 0.9

_Row = tuple[int, list[str]]


class WeightTable(NamedTuple):
    labels: list[str]
    header_line: int
    cells: list[list[str]]
    trues: Floats
    # 1 minus the `trues`; `None` where the difference of floats is as good.
    falses: Floats | None
    fits_floats: bool

    def exact_rows(self) -> Iterator[list[Fraction]]:
        return (list(map(_probability, row)) for row in self.cells)


def read_weight_table(source: Source, budget: Budget) -> WeightTable:
    name = source_name(source)
    with located(name):
        rows = _rows(_decoded(b"".join(text_chunks(source, budget))))
        if len(rows) < 2:
            raise InputError("expected a line of variables, and then lines of probabilities")
    (header_line, header), *body = rows
    # Tables of pandas and R start with a column of row labels, which has no name.
    first = 0 if header[0] else 1
    labels, cells, floats = header[first:], [], []
    if "" in labels:
        raise InputError(f"column {header.index('', first) + 1} has no name", name, header_line)
    for line, row in body:
        budget.check()
        with located(name, line):
            if len(row) != len(header):
                cause = f"the row has {amount(len(row), 'cell')}, and the first has {len(header)}"
                raise InputError(cause)
            cells.append(row[first:])
            floats.append(_floats(cells[-1], labels))
    trues = np.array(floats)
    falses, fits = 1 - trues, True
    for row_index, column in np.argwhere((trues < sys.float_info.min) | (trues > _NEARLY_CERTAIN)):
        with located(name, body[row_index][0]):
            exact = _probability(cells[row_index][column])
        falses[row_index, column] = 1 - exact
        fits = fits and not 0 < min(exact, 1 - exact) < sys.float_info.min
    is_plain = (falses == 1 - trues).all()
    return WeightTable(labels, header_line, cells, trues, None if is_plain else falses, fits)


def _decoded(content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeError:
        return content.decode("cp1252", errors="replace")


def _rows(text: str) -> list[_Row]:
    """Those that are not empty, each with its line."""
    if text.startswith("sep=") and text[5:6] in ("\r", "\n"):
        return list(_split(text[5:], text[4]))
    widths = {d: [len(row) for _, row in islice(_split(text, d), 2)] or [0] for d in _DELIMITERS}
    possible = [delimiter for delimiter, (header, *_) in widths.items() if header > 1]
    fitting = [delimiter for delimiter in possible if len(set(widths[delimiter])) == 1]
    return list(_split(text, [*fitting, *possible, _DELIMITERS[0]][0]))


def _split(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"this is no CSV table: {error}", line=reader.line_num) from None


def _floats(cells: list[str], labels: list[str]) -> list[float]:
    try:
        floats = [float(cell.replace(",", ".")) for cell in cells]
        is_in_range = min(floats) >= 0 and max(floats) <= 1 and not math.isnan(sum(floats))
        if is_in_range and "_" not in "".join(cells):
            return floats
    except ValueError:
        pass
    floats = []
    for cell, label in zip(cells, labels, strict=True):
        try:
            floats.append(float(_probability(cell)))
        except InputError as error:
            raise InputError(f"column {printable(label)}: {error.cause}") from None
    return floats


@lru_cache(maxsize=1024)
def _probability(cell: str) -> Fraction:
    if not cell:
        raise InputError("the cell is empty")
    number = parse_number(cell.removesuffix("%").rstrip().replace(",", "."))
    probability = number / 100 if cell.endswith("%") else number
    if not 0 <= probability <= 1:
        raise InputError(f"{quoted(cell)} is no probability from 0 to 1")
    return probability
