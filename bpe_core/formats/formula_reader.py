"""Reads a formula in Dualiza's syntax, with Python's words and the calls of SymPy and PyEDA."""

import re
from collections.abc import Iterable

from bpe_core.circuits.encoding import encode
from bpe_core.errors import InputError, located
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.formats.formula_parser import CALL, PYTHON_WORDS, FormulaParser, Place
from bpe_core.formats.source import read_lines
from bpe_core.models.conjuncts import Conjuncts
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection

_SIGN = re.compile(rb"[!~&^|?=<>,]")
_SIGN_OR_WORD = re.compile(_SIGN.pattern + rb"|\b(?:not|and|x?or)\b", re.IGNORECASE)
_COMMENT = re.compile(rb"(?<!<)--")
# What no one would name the only variable of a formula.
_WORD = re.compile(r"[A-Z][a-z]{2,}|[^\W\d_]{4,}")
# Signs that only Python prints, and an infix word at the start of an operand, which must be a call.
_PYTHON_SIGN = re.compile(rb"[,~\[.]")
_PYTHON_SIGN_OR_CALL = re.compile(_PYTHON_SIGN.pattern + rb"|[(!&^|?:=>-]\s*(?:And|Or|Xor)\s*\(")


class _CallLookahead:
    """Holds lines back from the parser until it is known whether they have calls.

    `Not(a) & b` is a formula in words too, and `Implies(a)` a conjunction. They keep those
    meanings, unless the text cannot be read without calls or Python's signs.
    """

    def __init__(self, parser: FormulaParser, diagnostics: Diagnostics, dualiza: bool) -> None:
        self._parser, self._source = parser, diagnostics.source
        self._mark = _PYTHON_SIGN if dualiza else _PYTHON_SIGN_OR_CALL
        self._has_calls = False
        self._last_byte = b"("
        self._held: list[tuple[bytes, int]] = []

    def read_line(self, code: bytes, number: int) -> None:
        if not self._has_calls and self._mark.search(self._last_byte + code):
            self._has_calls = True
            self._parser.allow_calls()
            self.flush()
        self._last_byte = code[-1:]
        if self._held or (not self._has_calls and CALL.search(code)):
            self._held.append((code, number))
        else:
            self._parser.read_line(code, number)

    def flush(self) -> None:
        for code, number in self._held:
            with located(self._source, number):
                self._parser.read_line(code, number)
        self._held.clear()


def _without_comment(line: bytes) -> bytes:
    """The dash of '<-' starts none."""
    comment = _COMMENT.search(line)
    return line[: comment.start()] if comment else line


def read_formula(
    chunks: Iterable[bytes],
    diagnostics: Diagnostics,
    show: Selection | None,
    budget: Budget,
    dualiza: bool = False,
) -> Problem:
    parser = FormulaParser(budget, {b"~": b"!"} | ({} if dualiza else PYTHON_WORDS))
    lookahead = _CallLookahead(parser, diagnostics, dualiza)
    operator = _SIGN if dualiza else _SIGN_OR_WORD
    end, only_words = Place(1, 1), True

    def read_line(line: bytes, number: int) -> None:
        nonlocal end, only_words
        if code := _without_comment(line).rstrip():
            lookahead.read_line(code, number)
            end = Place(number, len(code) + 1)
            only_words = only_words and operator.search(code) is None

    def warn(place: Place, cause: str) -> None:
        diagnostics.warn(place.line, f"column {place.column}: {cause}")

    read_lines(chunks, read_line, diagnostics)
    lookahead.flush()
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
    return problem._coming_from(Conjuncts(parser.circuit, output))
