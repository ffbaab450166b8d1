"""Turns a formula's text into a circuit, by operator precedence and without recursion."""

import re
from collections.abc import Mapping
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from bpe_core.budget import Budget
from bpe_core.circuits.circuit import FALSE, TRUE, Circuit
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import quote
from bpe_core.limits import MAX_NESTING
from bpe_core.pulse import pulse_of

# Words that are no names, in any letter case, and the token that each stands for.
CONSTANT_WORDS = {b"false": b"0", b"true": b"1"}
PYTHON_WORDS = CONSTANT_WORDS | {word: word for word in (b"not", b"and", b"xor", b"or")}

_CONSTANTS = {b"0": FALSE, b"1": TRUE}
# A longer line is read a token at a time: slower, but in little memory and within the limits.
_LONG_LINE_BYTES = 2**16


class Place(NamedTuple):
    line: int
    column: int


class _Level(IntEnum):
    """How tightly an operator binds."""

    BRACKET = 0
    THEN = 1  # between '?' and ':', which enclose like brackets
    ARROW = 2
    EQUAL = 3
    ELSE = 4
    WORD_OR = 5
    WORD_XOR = 6
    WORD_AND = 7
    WORD_NOT = 8
    OR = 9
    XOR = 10
    AND = 11
    NOT = 12


_CHAINS = {b"&": _Level.AND, b"^": _Level.XOR, b"|": _Level.OR, b"=": _Level.EQUAL}
_CHAINS |= {b"and": _Level.WORD_AND, b"xor": _Level.WORD_XOR, b"or": _Level.WORD_OR}
_PREFIXES = {b"!": _Level.NOT, b"(": _Level.BRACKET, b"not": _Level.WORD_NOT}
_ARROWS = (b"->", b"<-", b"<->")
# An operator that waits for its last operand: its level, its token, and its operands so far.
_Pending = tuple[_Level, bytes, list[int]]


class FormulaParser:
    """Of the syntax of Dualiza, and some `words`. Variables are numbered as they first occur."""

    _TOKEN = re.compile(rb"\w+|--.*|<->|->|<-|[\x80-\xff]+|\S")
    _NAME = re.compile(rb"[A-Za-z_]\w*")

    def __init__(self, budget: Budget, words: Mapping[bytes, bytes]) -> None:
        self._pulse = pulse_of(budget)
        self._words = words
        self.circuit = Circuit()
        self._atoms = dict(_CONSTANTS)
        self._stack: list[_Pending] = [(_Level.BRACKET, b"", [])]
        # The operand just read, or 0 while one is expected.
        self._operand = 0
        self._open_brackets = 0
        # The token in hand: its line, that line's number, and its position among the line's tokens.
        self._at = b"", 0, 0
        # The first operand that no operator joins to the one before it.
        self.first_join: Place | None = None
        # Outside all brackets: the first such operand that starts a line, and whether any operator
        # binds less tightly than '&'.
        self.joined_line: Place | None = None
        self.has_loose_top = False
        # The first sign that a 'not' reaches over though it follows a sign, which Python forbids.
        self.sign_under_not: Place | None = None

    def variables(self) -> dict[bytes, int]:
        return {token: x for token, x in self._atoms.items() if token not in _CONSTANTS}

    def read_line(self, line: bytes, number: int) -> None:
        is_long = len(line) > _LONG_LINE_BYTES
        pattern = self._TOKEN
        tokens = (
            (match[0] for match in pattern.finditer(line)) if is_long else pattern.findall(line)
        )
        self._pulse()
        atoms, stack = self._atoms, self._stack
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
                self._at = line, number, index
                try:
                    self._read_token(self._words.get(token.lower(), token))
                except InputError as error:
                    raise InputError(f"column {self._place().column}: {error.cause}") from None

    def finish(self) -> int:
        """The signal of what was read. Another formula over the same variables may follow."""
        if not self._operand:
            empty = len(self._stack) == 1
            raise InputError("no formula" if empty else "the formula ends before its last operand")
        self._reduce_above(_Level.THEN)
        if len(self._stack) > 1:
            missing = "')'" if self._stack[-1][0] == _Level.BRACKET else "the ':' of a '?'"
            raise InputError(f"the formula ends before {missing}")
        signal, self._operand = self._operand, 0
        return signal

    def _place(self) -> Place:
        line, number, index = self._at
        return Place(number, next(islice(self._TOKEN.finditer(line), index, None)).start() + 1)

    def _is_reserved(self, token: bytes) -> bool:
        return token in self._words or not token.isalpha()

    def _read_token(self, token: bytes) -> None:
        if not self._operand:
            self._start_operand(token)
        elif token in _CHAINS and self._is_reserved(token):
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
        else:
            self._join(token)

    def _join(self, token: bytes) -> None:
        """Two operands side by side are a conjunction."""
        self.first_join = self.first_join or self._place()
        if not self._open_brackets and not self._at[2]:
            self.joined_line = self.joined_line or self._place()
        self._chain(b"&")
        self._start_operand(token)

    def _start_operand(self, token: bytes) -> None:
        if token in self._atoms or (self._NAME.fullmatch(token) and token not in self._words):
            self._operand = self._atoms.setdefault(token, len(self._atoms) - len(_CONSTANTS) + 1)
        elif token in _PREFIXES and self._is_reserved(token):
            self._push(_PREFIXES[token], token)
        else:
            raise InputError(self._explain(token))

    def _explain(self, token: bytes) -> str:
        """Why no operand starts with this token."""
        hint = "; write negation as '!'" if token in (b"-", b"~") else ""
        if token in self._words:
            hint = "; it is a name only under --dialect dualiza"
        return f"expected a name, 0, 1, '!' or '(', not {quote(token)}{hint}"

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
        is_under_not = self._stack[-1][0] == _Level.WORD_NOT and level > _Level.WORD_NOT
        if is_under_not and self._operand and self._stack[-2][0] > _Level.WORD_NOT:
            self.sign_under_not = self.sign_under_not or self._place()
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
            case b"!" | b"not":
                return -operands[0]
            case b"&" | b"and":
                return circuit.conjunction(operands)
            case b"|" | b"or":
                return circuit.disjunction(operands)
            case b"^" | b"xor":
                return circuit.parity(operands)
            case b":":
                return circuit.choice(*operands)
            case b"->":
                return circuit.disjunction((-operands[0], operands[1]))
            case b"<-":
                return circuit.disjunction((operands[0], -operands[1]))
        # Each '=' of a chain is a negated XOR.
        return circuit.parity(operands) * (1 if len(operands) % 2 else -1)
