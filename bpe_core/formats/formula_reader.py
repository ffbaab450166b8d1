"""Reads a formula in the syntax of Dualiza, with Python's words for operators."""

import re
from collections.abc import Iterable

from bpe_core.budget import Budget
from bpe_core.circuits.encoding import encode
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.formats.formula_parser import PYTHON_WORDS, FormulaParser, Place
from bpe_core.formats.source import read_lines
from bpe_core.problem import Problem
from bpe_core.selection import Selection

_SIGN = re.compile(rb"[!&^|?=<>]")
_SIGN_OR_WORD = re.compile(_SIGN.pattern + rb"|\b(?:not|and|x?or)\b", re.IGNORECASE)
# What no one would name the only variable of a formula.
_WORD = re.compile(r"[A-Z][a-z]{2,}|[A-Za-z]{4,}")


def read_formula(
    chunks: Iterable[bytes],
    diagnostics: Diagnostics,
    show: Selection | None,
    budget: Budget,
    dualiza: bool = False,
) -> Problem:
    parser = FormulaParser(budget, {} if dualiza else PYTHON_WORDS)
    operator = _SIGN if dualiza else _SIGN_OR_WORD
    end, only_words = Place(1, 1), True

    def read_line(line: bytes, number: int) -> None:
        nonlocal end, only_words
        parser.read_line(line, number)
        if code := line.partition(b"--")[0].rstrip():
            end = Place(number, len(code) + 1)
            only_words = only_words and operator.search(code) is None

    def warn(place: Place, cause: str) -> None:
        diagnostics.warn(place.line, f"column {place.column}: {cause}")

    read_lines(chunks, read_line, diagnostics)
    try:
        output = parser.finish()
    except InputError as error:
        raise diagnostics.error(end.line, f"column {end.column}: {error.cause}") from None
    names = {name.decode(): signal for name, signal in parser.variables().items()}
    if parser.joined_line and parser.has_loose_top:
        cause = "this line is joined to the last by '&', which binds tighter than their operators"
        warn(parser.joined_line, f"{cause}; put brackets around each constraint")
    elif only_words and (len(names) > 1 or any(map(_WORD.fullmatch, names))):
        cause = "there is no operator, so the words are read as names joined by '&'"
        warn(parser.first_join or Place(end.line, 1), f"{cause}; is this a message and no formula?")
    elif parser.first_join and not dualiza:
        cause = "operands side by side are read as joined by '&'"
        warn(parser.first_join, f"{cause}; write the '&', or use --dialect dualiza")
    if parser.sign_under_not:
        cause = "the 'not' before this operator binds less tightly, and negates both its operands"
        warn(parser.sign_under_not, f"{cause}; add brackets, or write '!'")
    problem = encode(parser.circuit, output, len(names), names, budget, show)
    problem.warnings = tuple(diagnostics.warnings)
    return problem
