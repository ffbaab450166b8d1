"""From a circuit to clauses with the same count.

Every gate gets a variable and a full definition (Tseitin), so each assignment to the inputs extends
to the gates in exactly one way. Nested ANDs and XORs are flattened first.
"""

from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from bpe_core.circuits.circuit import TRUE, Circuit, Gate, Operator, odd_signals
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.limits import MAX_VARIABLES
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of
from bpe_core.selection import Selection
from bpe_core.weights import NewWeights


def encode(
    circuit: Circuit,
    output: int,
    num_inputs: int,
    names: Mapping[str, int],
    budget: Budget,
    show: Selection | None = None,
    weights: NewWeights | None = None,
) -> Problem:
    """The problem of making `output` true. The inputs keep their numbers, and gates follow them."""
    budget.progress.stage("encoding")
    flat = Circuit()
    output = _Flattening(circuit, flat, pulse_of(budget)).copy(output)
    ending = [] if output == TRUE else [[] if output == -TRUE else [output]]
    literals = np.array([signal for clause in ending for signal in clause], dtype=np.int32)
    required = Clauses.from_sizes(literals, np.array(list(map(len, ending)), dtype=np.int32))
    clauses, total = defined(flat, required, num_inputs, budget)
    return Problem(clauses, total, show=show, weights=weights, names=names, num_inputs=num_inputs)


def defined(
    circuit: Circuit, clauses: Clauses, num_inputs: int, budget: Budget
) -> tuple[Clauses, int]:
    """Clauses over signals, after the definitions of their gates; and the number of variables."""
    pulse, used = pulse_of(budget), np.abs(clauses.literals)
    gates = sorted(_count_uses(circuit, used[used > TRUE].tolist(), pulse))
    if num_inputs + len(gates) > MAX_VARIABLES:
        raise InputError(f"inputs and gates are past the limit of {MAX_VARIABLES:,} variables")
    literals, sizes = array("i"), array("i")
    for signal in gates:
        pulse()
        for clause in _definition(signal, circuit.gates[signal - TRUE - 1]):
            literals.extend(clause)
            sizes.append(len(clause))
    whole = Clauses.from_sizes(np.array(literals), np.array(sizes)) + clauses
    numbers = whole.literals.copy()
    is_gate = np.abs(numbers) > TRUE
    places = np.searchsorted(np.array(gates, dtype=np.int32), np.abs(numbers[is_gate]))
    numbers[is_gate] = np.sign(numbers[is_gate]) * (num_inputs + 1 + places)
    return Clauses(numbers, whole.offsets), num_inputs + len(gates)


def _definition(output: int, gate: Gate) -> Iterator[tuple[int, ...]]:
    if gate.operator == Operator.AND:
        yield from ((-output, operand) for operand in gate.operands)
        yield (output, *(-operand for operand in gate.operands))
        return
    if gate.operator == Operator.XOR:
        condition, otherwise = gate.operands
        then = -otherwise
    else:
        condition, then, otherwise = gate.operands
    for guard, value in ((-condition, then), (condition, otherwise)):
        yield -output, guard, value
        yield output, guard, -value


def _count_uses(circuit: Circuit, outputs: list[int], pulse: Callable[[], None]) -> Counter[int]:
    """How often each gate that feeds the outputs is used."""
    uses = Counter(abs(output) for output in outputs if abs(output) > TRUE)
    for signal in range(max(uses, default=TRUE), TRUE, -1):
        pulse()
        if signal in uses:
            for operand in circuit.gates[signal - TRUE - 1].operands:
                if abs(operand) > TRUE:
                    uses[abs(operand)] += 1
    return uses


class _Flattening:
    """Copies a circuit. A gate used once, by one of its own kind, merges into that."""

    def __init__(self, source: Circuit, target: Circuit, pulse: Callable[[], None]) -> None:
        self._source, self._target, self._pulse = source, target, pulse
        self._images: dict[int, int] = {}
        self._blocks: dict[tuple[int, ...], int] = {}

    def copy(self, output: int) -> int:
        uses = _count_uses(self._source, [output], self._pulse)
        merged: set[int] = set()
        flat: list[tuple[int, Operator, list[int]]] = []
        for signal in sorted(uses, reverse=True):
            if signal not in merged:
                operator = self._source.gates[signal - TRUE - 1].operator
                flat.append((signal, operator, self._leaves(signal, uses, merged)))
        while flat:
            self._pulse()
            signal, operator, leaves = flat.pop()
            self._images[signal] = self._build(operator, list(map(self._image, leaves)))
        return self._image(output)

    def _image(self, signal: int) -> int:
        if -TRUE <= signal <= TRUE:
            return signal
        return self._images[signal] if signal > 0 else -self._images[-signal]

    def _leaves(self, signal: int, uses: Counter[int], merged: set[int]) -> list[int]:
        # A negated AND cannot merge, and an XOR gate has no negated operand.
        gates = self._source.gates
        operator = gates[signal - TRUE - 1].operator
        leaves: list[int] = []
        pending = [signal]
        while pending:
            self._pulse()
            for operand in gates[pending.pop() - TRUE - 1].operands:
                merges = operand > TRUE and operator != Operator.ITE and uses[operand] == 1
                if merges and gates[operand - TRUE - 1].operator == operator:
                    merged.add(operand)
                    pending.append(operand)
                else:
                    leaves.append(operand)
        return leaves

    def _build(self, operator: Operator, operands: list[int]) -> int:
        if operator == Operator.AND:
            return self._target.conjunction(operands)
        if operator == Operator.ITE:
            return self._target.choice(*operands)
        signals, sign = odd_signals(operands)
        return sign * self._parity_tree(tuple(signals))

    def _parity_tree(self, signals: tuple[int, ...]) -> int:
        """Two-input XORs, split where the signals' numbers first differ in binary.

        Such blocks do not depend on what else is in the parity, so overlapping parities share them.
        The recursion is no deeper than a number has bits.
        """
        if len(signals) <= 2:
            return self._target.parity(signals)
        if signals not in self._blocks:
            self._pulse()
            bit = (signals[0] ^ signals[-1]).bit_length() - 1
            middle = bisect_left(signals, signals[-1] >> bit << bit)
            halves = self._parity_tree(signals[:middle]), self._parity_tree(signals[middle:])
            self._blocks[signals] = self._target.parity(halves)
        return self._blocks[signals]
