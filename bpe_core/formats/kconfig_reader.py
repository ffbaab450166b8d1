"""Reads the .model files of kconfigreader and torte: a constraint a line, over `def(NAME)`."""

import re
from collections.abc import Iterable, Iterator, Mapping

from bpe_core.circuits.encoding import encode
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics, quote
from bpe_core.formats.formula_parser import CONSTANT_WORDS, FormulaParser
from bpe_core.formats.source import read_lines
from bpe_core.models.conjuncts import Lines
from bpe_core.outline import Rule
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection

_ITEM = re.compile(rb"#item[ \t]+(.+)")
# torte drops the prefix only at the start of a name.
_EQUALITY = re.compile(rb"def\(([^=()]+)==CONFIG_([^()]+)\)")
_NAME_WITH_BRACKETS = re.compile(rb"def\([^()]*\(")
_BRACKET = re.compile(rb"[()]")
_MOST_LISTED = 3


class _ConstraintParser(FormulaParser):
    _TOKEN = re.compile(rb"def\([^()]+\)|\w+|[\x80-\xff]+|\S")
    _NAME = re.compile(rb"def\(.+\)")

    def _tokens(self, line: bytes) -> Iterable[bytes]:
        if _NAME_WITH_BRACKETS.search(line):
            return (token for _, token in self._placed_tokens(line))
        return super()._tokens(line)

    def _placed_tokens(self, line: bytes) -> Iterator[tuple[int, bytes]]:
        end = 0
        while match := self._TOKEN.search(line, end):
            start, end = match.span()
            if _NAME_WITH_BRACKETS.match(line, start):
                end = self._end_of_brackets(line, end) or end
            yield start, line[start:end]

    def _end_of_brackets(self, line: bytes, start: int) -> int | None:
        depth = 0
        for bracket in _BRACKET.finditer(line, start):
            self._pulse()
            depth += 1 if bracket[0] == b"(" else -1
            if not depth:
                return bracket.end()
        return None

    def _start_operand(self, token: bytes) -> None:
        if equality := _EQUALITY.fullmatch(token):
            options = [self._atom(b"def(%s)" % name) for name in equality.groups()]
            self._operand = -self.circuit.parity(options)
        else:
            super()._start_operand(token)

    def _read_token(self, token: bytes) -> None:
        if self._operand and token not in (b"&", b"|", b")"):
            raise InputError(f"expected '&', '|' or ')' in a Kconfig model, not {quote(token)}")
        super()._read_token(token)

    def _explain(self, token: bytes) -> str:
        if token == b"def":
            return "'def' takes a name in round brackets, and any such brackets in it must balance"
        return f"expected def(NAME), '!' or '(' in a Kconfig model, not {quote(token)}"


def read_kconfig(
    chunks: Iterable[bytes], diagnostics: Diagnostics, show: Selection | None, budget: Budget
) -> Problem:
    parser = _ConstraintParser(budget, CONSTANT_WORDS)
    constraints: list[tuple[Rule, int]] = []
    items: dict[str, int] = {}

    def read_line(line: bytes, number: int) -> None:
        text = line.strip()
        if item := _ITEM.fullmatch(text):
            items.setdefault(_decoded(item[1]), number)
        elif text and not text.startswith(b"#"):
            parser.read_line(line, number)
            constraints.append((Rule.at(number, _decoded(text)), parser.finish()))

    read_lines(chunks, read_line, diagnostics)
    if not constraints and not items:
        raise diagnostics.error(1, "no formula")
    names = {_decoded(token[len(b"def(") : -1]): x for token, x in parser.variables().items()}
    _warn_of_idle_options(items, names, diagnostics)
    output = parser.circuit.conjunction(signal for _, signal in constraints)
    problem = encode(parser.circuit, output, len(names), names, budget, show)
    problem.warnings = tuple(diagnostics.warnings)
    return problem._coming_from(Lines(parser.circuit, constraints))


def _decoded(name: bytes) -> str:
    return name.decode(errors="surrogateescape")


def _warn_of_idle_options(
    items: Mapping[str, int], names: Iterable[str], diagnostics: Diagnostics
) -> None:
    """An option that is no Boolean is held by its values, each a variable `OPTION=VALUE`."""
    held = {name.partition("=")[0] for name in names}.union(names)
    if idle := [option for option in items if option not in held]:
        listed = ", ".join(map(repr, idle[:_MOST_LISTED]))
        others = f" and {len(idle) - _MOST_LISTED} more" if len(idle) > _MOST_LISTED else ""
        cause = f"an option that no constraint holds is not counted: {listed}{others}"
        diagnostics.warn(items[idle[0]], cause)
