"""Reads combinational circuits in AIGER, ASCII and binary. Input k becomes variable k + 1.

Without latches, a bad state of AIGER 1.9 is one more output, and constraints hold for all.
"""

import re
from collections.abc import Iterable, Iterator
from io import BytesIO

from bpe_core.circuits.circuit import FALSE, TRUE, Circuit
from bpe_core.circuits.encoding import encode
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics, quote
from bpe_core.limits import MAX_AIGER_INDEX, MAX_VARIABLES
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of
from bpe_core.selection import Selection, suggestion

_NUMBER = re.compile(rb"\d{1,18}")
_SYMBOL = re.compile(rb"([iobc])(\d{1,18})[ \t](.*)")
_ASCII = re.compile(rb"\s*aag")
# CR CR LF is what a second conversion makes of CR LF.
_FOREIGN_LINE_END = re.compile(rb"\r\r?\n|\r")
_LIVENESS = ("justice properties", "fairness constraints")
# Of seven bits each; enough for any literal within the limit.
_MOST_DELTA_BYTES = 5


def read_aiger(
    chunks: Iterable[bytes],
    diagnostics: Diagnostics,
    show: Selection | None,
    output: int | str | None,
    budget: Budget,
) -> Problem:
    return _encoded(_read(chunks, diagnostics, budget), diagnostics, show, output, budget)


def read_aiger_outputs(
    chunks: Iterable[bytes], diagnostics: Diagnostics, show: Selection | None, budget: Budget
) -> Iterator[tuple[str, Problem]]:
    reader = _read(chunks, diagnostics, budget)
    names = enumerate(reader.output_names())
    return ((name, _encoded(reader, diagnostics, show, place, budget)) for place, name in names)


def _read(chunks: Iterable[bytes], diagnostics: Diagnostics, budget: Budget) -> "_Reader":
    reader = _Reader(budget)
    try:
        reader.read(chunks)
    except InputError as error:
        raise diagnostics.error(reader.line or None, error.cause) from None
    return reader


def _encoded(
    reader: "_Reader",
    diagnostics: Diagnostics,
    show: Selection | None,
    output: int | str | None,
    budget: Budget,
) -> Problem:
    try:
        signal = reader.condition(output)
    except InputError as error:
        raise diagnostics.error(1, error.cause) from None
    if isinstance(output, str) and reader.is_position_and_other_name(output):
        cause = (
            f"{output!r} is the position of one output and the name of another; taking the position"
        )
        diagnostics.warn(1, cause)
    problem = encode(reader.circuit, signal, reader.num_inputs, reader.names, budget, show)
    problem.warnings = tuple(diagnostics.warnings)
    return problem


class _Reader:
    def __init__(self, budget: Budget) -> None:
        self.circuit = Circuit()
        self.line = self.num_inputs = 0
        # A name that several share leads to 0 for inputs, and to None for outputs.
        self.names: dict[str, int] = {}
        self._output_names: dict[str, int | None] = {}
        self._pulse = pulse_of(budget)
        self._file = BytesIO()
        self._binary = False
        self._largest = 0
        self._signals = {0: FALSE}
        # By variable, for gates not yet built: their line and their two operands.
        self._gates: dict[int, tuple[int, int, int]] = {}
        self._outputs: list[int] = []
        self._constraints: list[int] = []
        # The header's totals, by the letter of their symbols.
        self._totals: dict[bytes, int] = {}

    def read(self, chunks: Iterable[bytes]) -> None:
        self._file.writelines(chunks)
        if _ASCII.match(self._file.getvalue()):
            self._file = BytesIO(_FOREIGN_LINE_END.sub(b"\n", self._file.getvalue()))
        self._file.seek(0)
        num_gates = self._read_header()
        for number in range(0 if self._binary else self.num_inputs):
            self._signals[self._new_variable(self._literals(1, "an input")[0])] = number + 1
        outputs = self._section(b"o", "an output") + self._section(b"b", "a bad state")
        constraints = self._section(b"c", "a constraint")
        for number in range(num_gates):
            literal, left, right = self._read_gate(number)
            self._gates[self._new_variable(literal)] = self.line, left, right
        self._read_symbols()
        for variable in list(self._gates):
            self._build(variable)
        for literal, self.line in outputs:
            self._outputs.append(self._signal(literal))
        for literal, self.line in constraints:
            self._constraints.append(self._signal(literal))

    def condition(self, choice: int | str | None) -> int:
        """The chosen output under the constraints."""
        alone = self._constraints and not self._outputs and choice is None
        output = TRUE if alone else self._pick_output(choice)
        return self.circuit.conjunction([output, *self._constraints])

    def is_position_and_other_name(self, text: str) -> bool:
        if not _NUMBER.fullmatch(text.encode(errors="replace")) or int(text) >= len(self._outputs):
            return False
        return self._output_names.get(text, int(text)) != int(text)

    def _section(self, letter: bytes, purpose: str) -> list[tuple[int, int]]:
        """Literals, each with its line."""
        return [(self._literals(1, purpose)[0], self.line) for _ in range(self._totals[letter])]

    def output_names(self) -> list[str]:
        """An output goes by its position unless it has a name of its own that is no number."""
        names = {x: name for name, x in self._output_names.items() if not name.isdigit()}
        return [names.get(place, str(place)) for place in range(max(1, len(self._outputs)))]

    def _pick_output(self, choice: int | str | None) -> int:
        total = len(self._outputs)
        if not total:
            raise InputError("the circuit has no output, so there is nothing to count")
        if choice is None and total > 1:
            raise InputError(f"the circuit has {total} outputs; pick one with --output")
        text = str(0 if choice is None else choice)
        position = int(text) if _NUMBER.fullmatch(text.encode(errors="replace")) else total
        found = position if position < total else self._output_names.get(text, total)
        if found is None:
            raise InputError(f"several outputs are named {text!r}; use the number")
        if found == total:
            hint = "" if text.isdigit() else suggestion(text, self._output_names)
            raise InputError(f"there is no output {text!r}; give a name, or 0 to {total - 1}{hint}")
        return self._outputs[found]

    def _next_line(self) -> bytes:
        self._pulse()
        self.line += 1
        return self._file.readline()

    def _read_header(self) -> int:
        """Returns the number of gates."""
        while (text := self._next_line()) and not text.strip():
            pass
        kind, *words = text.split() or [b""]
        if kind == b"aig" and b"\r" in text:
            # Bytes of the gates were converted too, and may now spell another circuit.
            raise InputError("binary AIGER is damaged by converted line ends; copy it as binary")
        numbers = [int(word) for word in words if _NUMBER.fullmatch(word)]
        if kind not in (b"aag", b"aig") or len(numbers) != len(words) or not 5 <= len(words) <= 9:
            raise InputError("the header must read 'aag M I L O A' or 'aig M I L O A'")
        self._binary = kind == b"aig"
        self._largest, self.num_inputs, num_latches, num_outputs, num_gates = numbers[:5]
        if num_latches:
            raise InputError(f"the circuit has latches ({num_latches}); unroll it to count it")
        num_bad, num_constraints = [*numbers[5:], 0, 0][:2]
        totals = (self.num_inputs, num_outputs, num_bad, num_constraints)
        self._totals = dict(zip((b"i", b"o", b"b", b"c"), totals, strict=True))
        for name, total in zip(_LIVENESS, numbers[7:], strict=False):
            if total:
                raise InputError(f"the circuit has {name} ({total}); they speak of endless runs")
        if self.num_inputs + num_gates > MAX_VARIABLES:
            raise InputError(f"inputs and gates are past the limit of {MAX_VARIABLES:,} variables")
        if self._largest > MAX_AIGER_INDEX:
            raise InputError(f"the largest variable is past the limit of {MAX_AIGER_INDEX:,}")
        if self._largest < self.num_inputs + num_gates:
            raise InputError("the header's largest variable is below its inputs plus its gates")
        return num_gates

    def _literals(self, count: int, purpose: str) -> list[int]:
        text = self._next_line()
        if not text:
            raise InputError(f"the file ends where the header promises {purpose}; is it cut short?")
        words = text.split()
        if len(words) != count or not all(map(_NUMBER.fullmatch, words)):
            form = "one literal" if count == 1 else "three literals"
            raise InputError(f"expected {purpose}, as {form}, not {quote(text.strip())}")
        literals = [int(word) for word in words]
        if max(literals) // 2 > self._largest:
            raise InputError(f"literal {max(literals)} is above the header's largest variable")
        return literals

    def _new_variable(self, literal: int) -> int:
        if literal % 2 or not literal:
            raise InputError(f"an input or a gate needs an even literal above 0, not {literal}")
        if literal // 2 in self._signals or literal // 2 in self._gates:
            raise InputError(f"literal {literal} is defined twice")
        return literal // 2

    def _read_gate(self, number: int) -> list[int]:
        if not self._binary:
            return self._literals(3, "an AND gate")
        self._pulse()
        literal = 2 * (self.num_inputs + 1 + number)
        left = literal - self._read_delta(literal)
        right = left - self._read_delta(literal)
        if left == literal or right < 0:
            raise InputError(f"the binary gate {literal} has an operand out of range")
        return [literal, left, right]

    def _read_delta(self, literal: int) -> int:
        delta = 0
        for position in range(_MOST_DELTA_BYTES):
            if not (byte := self._file.read(1)):
                raise InputError(f"the file ends in the binary gate {literal}; is it cut short?")
            delta |= (byte[0] & 0x7F) << 7 * position
            if byte[0] < 0x80:
                return delta
        raise InputError(f"the binary gate {literal} has an operand out of range")

    def _read_symbols(self) -> None:
        while text := self._next_line():
            if not (text := text.strip()):
                continue
            match = _SYMBOL.fullmatch(text)
            # The comments begin. ABC puts binary records straight after the letter.
            if text.startswith(b"c") and not (match and self._totals[b"c"]):
                return
            if not match:
                raise InputError(f"{quote(text)} is not a symbol; are the header's totals right?")
            position, name = int(match[2]), match[3].strip().decode(errors="backslashreplace")
            if position >= self._totals[match[1]]:
                raise InputError(f"{quote(text)} names something that the header does not declare")
            if match[1] == b"i":
                self.names[name] = 0 if name in self.names else position + 1
            elif match[1] != b"c":
                position += self._totals[b"o"] if match[1] == b"b" else 0
                self._output_names[name] = None if name in self._output_names else position

    def _build(self, root: int) -> None:
        """ASCII gates may come in any order, so operands are built first."""
        path = {root: None} if root in self._gates else {}
        while path:
            self._pulse()
            variable = next(reversed(path))
            self.line, *operands = self._gates[variable]
            waiting = next((lit // 2 for lit in operands if lit // 2 in self._gates), None)
            if waiting in path:
                raise InputError(f"gate {2 * variable} depends on itself")
            if waiting is not None:
                path[waiting] = None
                continue
            self._signals[variable] = self.circuit.conjunction(map(self._signal, operands))
            del self._gates[variable]
            path.popitem()

    def _signal(self, literal: int) -> int:
        variable = literal // 2
        is_implicit = self._binary and 0 < variable <= self.num_inputs
        signal = variable if is_implicit else self._signals.get(variable)
        if signal is None:
            raise InputError(f"literal {literal} is neither an input nor a gate")
        return -signal if literal % 2 else signal
