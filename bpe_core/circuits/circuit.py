"""Combinational circuits, simplified and hashed as they are built."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

# A signal is an input (from 1), the constant, or a gate; its negative is its negation. Inputs take
# no memory, so a circuit may have many more of them than it uses.
TRUE = 2**30
FALSE = -TRUE


class Operator(IntEnum):
    AND = 0
    XOR = 1
    ITE = 2


class Gate(NamedTuple):
    operator: Operator
    operands: tuple[int, ...]


class Circuit:
    """Gate i is the signal `TRUE + 1 + i`, and comes after its operands. None has a constant."""

    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self._signals: dict[Gate, int] = {}

    def conjunction(self, operands: Iterable[int]) -> int:
        signals = set(operands) - {TRUE}
        if FALSE in signals or any(-signal in signals for signal in signals):
            return FALSE
        if len(signals) <= 1:
            return next(iter(signals), TRUE)
        return self._gate(Operator.AND, sorted(signals))

    def disjunction(self, operands: Iterable[int]) -> int:
        return -self.conjunction(-operand for operand in operands)

    def parity(self, operands: Iterable[int]) -> int:
        """True if an odd number of the operands are."""
        signals, sign = odd_signals(operands)
        if len(signals) <= 1:
            return sign * (signals[0] if signals else FALSE)
        return sign * self._gate(Operator.XOR, signals)

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        if then == -otherwise:
            return self.parity((condition, otherwise))
        if {abs(then), abs(otherwise)} & {TRUE, condition}:
            if then in (TRUE, condition):
                return self.disjunction((condition, otherwise))
            if then in (FALSE, -condition):
                return self.conjunction((-condition, otherwise))
            if otherwise in (TRUE, -condition):
                return self.disjunction((-condition, then))
            return self.conjunction((condition, then))
        sign = 1 if then > 0 else -1
        return sign * self._gate(Operator.ITE, (condition, sign * then, sign * otherwise))

    def at_most(
        self, terms: Iterable[tuple[int, int]], bound: int, pulse: Callable[[], None]
    ) -> int:
        """True if the weights of the true signals add up to at most `bound`: a decision diagram."""
        given = list(terms)
        bound -= sum(weight for _, weight in given if weight < 0)
        positive = [(signal if weight > 0 else -signal, abs(weight)) for signal, weight in given]
        # Before each term: the amounts that may be left of the bound while the outcome is open.
        layers, rooms, rest = [], {bound}, sum(weight for _, weight in positive)
        for _, weight in positive:
            layers.append({room for room in rooms if 0 <= room < rest})
            rooms, rest = set(), rest - weight
            for room in layers[-1]:
                pulse()
                rooms.update((room, room - weight))
        nodes: dict[int, int] = {}

        def fits(room: int) -> int:
            pulse()
            return nodes.get(room, TRUE if room >= 0 else FALSE)

        for signal, weight in reversed(positive):
            nodes = {x: self.choice(signal, fits(x - weight), fits(x)) for x in layers.pop()}
        return fits(bound)

    def between(
        self, signals: Sequence[int], least: int, most: int, pulse: Callable[[], None]
    ) -> int:
        """True if so many of the signals are."""
        terms = [(signal, 1) for signal in signals]
        too_few = self.at_most(terms, least - 1, pulse)
        return self.conjunction((-too_few, self.at_most(terms, most, pulse)))

    def _gate(self, operator: Operator, operands: Iterable[int]) -> int:
        gate = Gate(operator, tuple(operands))
        signal = self._signals.setdefault(gate, TRUE + 1 + len(self.gates))
        if signal > TRUE + len(self.gates):
            self.gates.append(gate)
        return signal


def odd_signals(operands: Iterable[int]) -> tuple[list[int], int]:
    """A parity without negations, constants and pairs: its signals in order, and its sign."""
    odd: set[int] = set()
    sign = 1
    for operand in operands:
        if operand < 0:
            operand, sign = -operand, -sign
        if operand in odd:
            odd.remove(operand)
        else:
            odd.add(operand)
    if TRUE in odd:
        odd.remove(TRUE)
        sign = -sign
    return sorted(odd), sign
