"""Names, messages and counts as cells that a spreadsheet neither runs, converts nor rounds.

Ordinary names and short counts are written as they are, so a plain reader needs to undo nothing.
"""

import math
import re

from bpe_core.errors import printable
from bpe_core.writing.spreadsheets import stays_text, text_cell

# A spreadsheet cuts a cell at 32,767 characters.
MAX_CELL = 32_000
# What a double holds exactly: 15 digits, and an exponent within its range.
_PLAIN_COUNT = re.compile(r"-?(\d{1,15}|\d(\.\d{1,14})?e[+-][12]?\d?\d)")
# Wide enough for a logarithm that a spreadsheet has cut to the width of its column.
_LOG10_TOLERANCE = 1e-6


def name_cell(path: str) -> str:
    """Different for different paths. With `./` before it, a doubtful name is still that path."""
    escaped = printable(path.replace("\\", "\\\\"))
    return escaped if stays_text(escaped) else f"./{escaped}"


def message_cell(message: str) -> str:
    return text_cell(printable(message)[:MAX_CELL])


def count_cell(count: str) -> str:
    return count if _PLAIN_COUNT.fullmatch(count) else f"'{count}"


def unquoted(cell: str) -> str:
    """No cell is written with a quote first, so such quotes are a spreadsheet's."""
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"') if is_quoted else cell


def is_intact_count(cell: str, log10: str) -> bool:
    """A spreadsheet saves a number as it shows it, which may be `3.51844E+13` or `0.04`."""
    if cell.startswith(("'", "see ")):
        return True
    if not _PLAIN_COUNT.fullmatch(cell):
        return False
    if not float(cell):
        return not log10
    try:
        return abs(math.log10(abs(float(cell))) - float(log10)) < _LOG10_TOLERANCE
    except ValueError:
        return False
