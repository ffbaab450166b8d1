"""Turns a formula's text into a circuit, by operator precedence and without recursion."""

import re
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from itertools import islice, pairwise
from typing import NamedTuple

from bpe_core.circuits.circuit import FALSE, TRUE, Circuit
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import quote
from bpe_core.limits import MAX_NESTING
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of
from bpe_core.wording import amount

# Words that are no names, in any letter case, and the token that each stands for.
CONSTANT_WORDS = {b"false": b"0", b"true": b"1"}
PYTHON_WORDS = CONSTANT_WORDS | {word: word for word in (b"not", b"and", b"xor", b"or")}
# The calls of SymPy and PyEDA: the operator, the result's sign, and any fixed number of operands.
_CALLS = {
    b"And": (b"&", 1, None),
    b"Or": (b"|", 1, None),
    b"Xor": (b"^", 1, None),
    b"Not": (b"!", 1, 1),
    b"Implies": (b"->", 1, 2),
    b"ITE": (b":", 1, 3),
    b"Equivalent": (b"all equal", 1, None),
    b"Equal": (b"all equal", 1, None),
    b"Unequal": (b"all equal", -1, None),
    b"Nand": (b"&", -1, None),
    b"Nor": (b"|", -1, None),
    b"Xnor": (b"^", -1, None),
}
CALL = re.compile(rb"\b(?:%s)[ \t]*\(" % b"|".join(_CALLS))

# In UTF-8, the Latin, Greek and Cyrillic letters beyond ASCII, without the signs for times and by.
_LETTER = rb"(?!\xc3[\x97\xb7])[\xc3-\xc9\xce-\xd3][\x80-\xbf]"
_WORD = rb"(?:[A-Za-z_]|%s)\w*+(?:%s\w*+)*+" % (_LETTER, _LETTER)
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


def _called(token: bytes) -> bytes:
    """The name of the call that a token opens; empty for any other token."""
    return token.rstrip(b"( \t") if CALL.fullmatch(token) else b""


class FormulaParser:
    """Of Dualiza's syntax, some `words`, and calls. Variables are numbered as they first occur."""

    # PyEDA's names may be qualified and have indices: `cell.on[2,0]`.
    _NAME = re.compile(rb"%s(?:\.%s)*+(?:\[\d++(?:,\d++)*+\])*+" % (_WORD, _WORD))
    _TOKEN = re.compile(_NAME.pattern + rb"|\w+|<->|->|<-|[\x80-\xff]+|\S")

    def __init__(self, budget: Budget, words: Mapping[bytes, bytes]) -> None:
        self._pulse = pulse_of(budget)
        self._words = words
        self._pattern = self._TOKEN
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

    def allow_calls(self) -> None:
        """From the next line on, the name of a call and its opening bracket are one token."""
        self._pattern = re.compile(CALL.pattern + b"|" + self._TOKEN.pattern)

    def read_line(self, line: bytes, number: int) -> None:
        is_long = len(line) > _LONG_LINE_BYTES
        self._pulse()
        atoms, stack = self._atoms, self._stack
        for index, token in enumerate(self._tokens(line)):
            if is_long:
                self._pulse()
            # The two commonest steps come first: a known name, and one more link in a chain.
            if not self._operand and token in atoms:
                self._operand = atoms[token]
            elif self._operand and token == stack[-1][1] and token in _CHAINS:
                stack[-1][2].append(self._operand)
                self._operand = 0
            else:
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

    def _tokens(self, line: bytes) -> Iterable[bytes]:
        if len(line) > _LONG_LINE_BYTES:
            return (token for _, token in self._placed_tokens(line))
        return self._pattern.findall(line)

    def _placed_tokens(self, line: bytes) -> Iterator[tuple[int, bytes]]:
        return ((match.start(), match[0]) for match in self._pattern.finditer(line))

    def _place(self) -> Place:
        line, number, index = self._at
        return Place(number, next(islice(self._placed_tokens(line), index, None))[0] + 1)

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
        elif token == b",":
            self._next_operand()
        elif (word := self._words.get(_called(token).lower())) in _CHAINS:  # As in `a Or (b)`.
            self._chain(word)
            self._start_operand(b"(")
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
            self._operand = self._atom(token)
        elif token in _PREFIXES and self._is_reserved(token):
            self._push(_PREFIXES[token], token)
        elif name := _called(token):
            self._push(_Level.BRACKET, name)
        else:
            raise InputError(self._explain(token))

    def _atom(self, name: bytes) -> int:
        return self._atoms.setdefault(name, len(self._atoms) - len(_CONSTANTS) + 1)

    def _explain(self, token: bytes) -> str:
        """Why no operand starts with this token."""
        hint = "; write negation as '!'" if token == b"-" else ""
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

    def _next_operand(self) -> None:
        self._reduce_above(_Level.THEN)
        _, opener, operands = self._stack[-1]
        if opener == b"?":
            raise InputError("expected the ':' of a '?', not ','")
        if opener not in _CALLS:
            raise InputError(f"',' is in none of the calls {b', '.join(_CALLS).decode()}")
        operands.append(self._operand)
        self._operand = 0

    def _close(self, token: bytes) -> None:
        self._reduce_above(_Level.THEN)
        _, opener, operands = self._stack[-1]
        if token == b":" and opener == b"?":
            self._stack[-1] = _Level.ELSE, token, [*operands, self._operand]
            self._operand = 0
        elif token == b")" and (opener == b"(" or opener in _CALLS):
            self._stack.pop()
            self._open_brackets -= 1
            if opener in _CALLS:
                self._operand = self._call(opener, [*operands, self._operand])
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

    def _call(self, name: bytes, operands: list[int]) -> int:
        operator, sign, arity = _CALLS[name]
        if arity and arity != len(operands):
            raise InputError(f"{quote(name)} takes {amount(arity, 'operand')}, not {len(operands)}")
        return sign * self._apply(operator, operands)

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
            case b"all equal":
                differences = (circuit.parity(pair) for pair in pairwise(operands))
                return -circuit.disjunction(differences)
        # Each '=' of a chain is a negated XOR.
        return circuit.parity(operands) * (1 if len(operands) % 2 else -1)
