"""Reads a formula in the syntax of Dualiza, by operator precedence and without recursion."""

import re
from collections.abc import Iterable
from enum import IntEnum
from itertools import islice

from bpe_core.budget import Budget
from bpe_core.circuits.circuit import FALSE, TRUE, Circuit
from bpe_core.circuits.encoding import encode
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics, quote
from bpe_core.formats.source import whole_lines
from bpe_core.limits import MAX_NESTING
from bpe_core.problem import Problem
from bpe_core.pulse import pulse_of
from bpe_core.selection import Selection

_TOKEN = re.compile(rb"\w+|--.*|<->|->|<-|[\x80-\xff]+|\S")
_NAME = re.compile(rb"[A-Za-z_]\w*")
_OPERAND_START = re.compile(rb"\s*[\w(!]")
_OPERATOR = re.compile(rb"[!&^|?=<>]")
# What no one would name the only variable of a formula.
_WORD = re.compile(r"[A-Z][a-z]{2,}|[A-Za-z]{4,}")
_CONSTANTS = {b"0": FALSE, b"1": TRUE}
# A longer line is read a token at a time: slower, but in little memory and within the limits.
_LONG_LINE_BYTES = 2**16


class _Level(IntEnum):
    """How tightly an operator binds."""

    BRACKET = 0
    THEN = 1  # between '?' and ':', which enclose like brackets
    ARROW = 2
    EQUAL = 3
    ELSE = 4
    OR = 5
    XOR = 6
    AND = 7
    NOT = 8


_CHAINS = {b"&": _Level.AND, b"^": _Level.XOR, b"|": _Level.OR, b"=": _Level.EQUAL}
_ARROWS = (b"->", b"<-", b"<->")
# An operator that waits for its last operand: its level, its token, and its operands so far.
_Pending = tuple[_Level, bytes, list[int]]


def read_formula(
    chunks: Iterable[bytes], diagnostics: Diagnostics, show: Selection | None, budget: Budget
) -> Problem:
    parser = _Parser(budget)
    number, end, only_words = 0, (1, 1), True
    try:
        for text in whole_lines(chunks):
            for line in text.splitlines():
                number += 1
                parser.read_line(line, number)
                if code := line.partition(b"--")[0].rstrip():
                    end = number, len(code) + 1
                    only_words = only_words and _OPERATOR.search(code) is None
    except InputError as error:
        unread = error.cause.startswith("cannot read")
        raise diagnostics.error(None if unread else max(number, 1), error.cause) from None
    try:
        output = parser.finish()
    except InputError as error:
        raise diagnostics.error(end[0], f"column {end[1]}: {error.cause}") from None
    names = {name.decode(): signal for name, signal in parser.atoms.items() if abs(signal) != TRUE}
    if parser.joined_line and parser.has_loose_top:
        cause = "this line is joined to the last by '&', which binds tighter than their operators"
        diagnostics.warn(parser.joined_line, f"{cause}; put brackets around each constraint")
    if only_words and (len(names) > 1 or any(map(_WORD.fullmatch, names))):
        cause = "there is no operator, so the words are read as names joined by '&'"
        diagnostics.warn(1, f"{cause}; is this a message and no formula?")
    problem = encode(parser.circuit, output, len(names), names, budget, show)
    problem.warnings = tuple(diagnostics.warnings)
    return problem


class _Parser:
    def __init__(self, budget: Budget) -> None:
        self._pulse = pulse_of(budget)
        self.circuit = Circuit()
        self.atoms = dict(_CONSTANTS)
        self._stack: list[_Pending] = [(_Level.BRACKET, b"", [])]
        # The operand just read, or 0 while one is expected.
        self._operand = 0
        self._open_brackets = 0
        # Outside all brackets: the first line that no operator joins to the one before it, and
        # whether any operator binds less tightly than '&'.
        self.joined_line: int | None = None
        self.has_loose_top = False

    def read_line(self, line: bytes, number: int) -> None:
        if self._operand and not self._open_brackets and _OPERAND_START.match(line):
            self.joined_line = self.joined_line or number
        is_long = len(line) > _LONG_LINE_BYTES
        tokens = (match[0] for match in _TOKEN.finditer(line)) if is_long else _TOKEN.findall(line)
        self._pulse()
        atoms, stack = self.atoms, self._stack
        for index, token in enumerate(tokens):
            if is_long:
                self._pulse()
            # The two commonest steps come first: a known name, and one more link in a chain.
            if not self._operand and token in atoms:
                self._operand = atoms[token]
            elif self._operand and token == stack[-1][1] and token in _CHAINS:
                stack[-1][2].append(self._operand)
                self._operand = 0
            elif not token.startswith(b"--"):
                try:
                    self._read_token(token)
                except InputError as error:
                    column = next(islice(_TOKEN.finditer(line), index, None)).start() + 1
                    raise InputError(f"column {column}: {error.cause}") from None

    def finish(self) -> int:
        if not self._operand:
            empty = len(self._stack) == 1
            raise InputError("no formula" if empty else "the formula ends before its last operand")
        self._reduce_above(_Level.THEN)
        if len(self._stack) > 1:
            missing = "')'" if self._stack[-1][0] == _Level.BRACKET else "the ':' of a '?'"
            raise InputError(f"the formula ends before {missing}")
        return self._operand

    def _read_token(self, token: bytes) -> None:
        if not self._operand:
            self._start_operand(token)
        elif token in _CHAINS:
            self._chain(token)
        elif token in _ARROWS:
            self._reduce_above(_Level.ARROW)
            if self._stack[-1][0] == _Level.ARROW:
                raise InputError(f"{quote(token)} cannot follow another arrow; add brackets")
            self._push(_Level.ARROW, token)
        elif token == b"?":
            self._reduce_above(_Level.ELSE)
            self._push(_Level.THEN, token)
        elif token in (b":", b")"):
            self._close(token)
        else:  # Two operands side by side are a conjunction.
            self._chain(b"&")
            self._start_operand(token)

    def _start_operand(self, token: bytes) -> None:
        if token in self.atoms or _NAME.fullmatch(token):
            self._operand = self.atoms.setdefault(token, len(self.atoms) - len(_CONSTANTS) + 1)
        elif token in (b"!", b"("):
            self._push(_Level.NOT if token == b"!" else _Level.BRACKET, token)
        else:
            hint = "; write negation as '!'" if token in (b"-", b"~") else ""
            raise InputError(f"expected a name, 0, 1, '!' or '(', not {quote(token)}{hint}")

    def _chain(self, token: bytes) -> None:
        self._reduce_above(_CHAINS[token])
        if self._stack[-1][1] == token:
            self._stack[-1][2].append(self._operand)
            self._operand = 0
        else:
            self._push(_CHAINS[token], token)

    def _close(self, token: bytes) -> None:
        self._reduce_above(_Level.THEN)
        _, opener, operands = self._stack[-1]
        if token == b":" and opener == b"?":
            self._stack[-1] = _Level.ELSE, token, [*operands, self._operand]
            self._operand = 0
        elif token == b")" and opener == b"(":
            self._stack.pop()
            self._open_brackets -= 1
        elif opener == b"?":
            raise InputError("expected the ':' of a '?', not ')'")
        else:
            raise InputError("':' has no '?'" if token == b":" else "')' has no '('")

    def _push(self, level: _Level, token: bytes) -> None:
        if len(self._stack) > MAX_NESTING:
            raise InputError(f"the nesting is past the limit of {MAX_NESTING:,} levels")
        if level == _Level.BRACKET:
            self._open_brackets += 1
        elif level < _Level.AND and not self._open_brackets:
            self.has_loose_top = True
        self._stack.append((level, token, [self._operand] if self._operand else []))
        self._operand = 0

    def _reduce_above(self, level: _Level) -> None:
        while self._stack[-1][0] > level:
            self._pulse()
            _, token, operands = self._stack.pop()
            self._operand = self._apply(token, [*operands, self._operand])

    def _apply(self, token: bytes, operands: list[int]) -> int:
        circuit = self.circuit
        match token:
            case b"!":
                return -operands[0]
            case b"&":
                return circuit.conjunction(operands)
            case b"|":
                return circuit.disjunction(operands)
            case b"^":
                return circuit.parity(operands)
            case b":":
                return circuit.choice(*operands)
            case b"->":
                return circuit.disjunction((-operands[0], operands[1]))
            case b"<-":
                return circuit.disjunction((operands[0], -operands[1]))
        # Each '=' of a chain is a negated XOR.
        return circuit.parity(operands) * (1 if len(operands) % 2 else -1)
