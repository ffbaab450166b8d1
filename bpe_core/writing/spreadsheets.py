"""The text that a spreadsheet would not leave as it is, in a cell of a CSV or TSV file."""

import re

from bpe_core.errors import printable

_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_DIGITS = r"[\d\s.,:/-]*+"
_NO_TEXT = rf"""(?ix)
    [-=+@"'\s].*  # It is run, unquoted or trimmed.
    | true | false | \#(?: n/a | name\? | (?: div/0 | null | num | ref | value )! )
    # A number, an amount of money, a date or a time.
    | [(.,%$€£¥][(.,%$€£¥\s+-]*+ \d {_DIGITS} (?: e[-+]?\d++ )? [)%$€£¥\s]*+
    | \d {_DIGITS} (?: e[-+]?\d++ | [ap]m | (?<=\s)[ap] | (?<=-\d\d)t[\d:.]++z? )? [%$€£¥\s]*+
    | (?=.*\d) (?: \d {_DIGITS} )? (?: {_MONTH} ) {_DIGITS} (?: [ap]m )?
"""


def stays_text(cell: str) -> bool:
    return not re.fullmatch(_NO_TEXT, cell)


def text_cell(text: str) -> str:
    """On one line, and after an apostrophe if it would not stay text without."""
    escaped = printable(text)
    return escaped if stays_text(escaped) else f"'{escaped}"
