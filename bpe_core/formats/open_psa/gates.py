"""The formulas of a risk model as a circuit over its basic events."""

from collections.abc import Callable, Mapping

from bpe_core.circuits.circuit import FALSE, TRUE, Circuit
from bpe_core.formats.open_psa.definitions import (
    EVENTS,
    Definition,
    Definitions,
    content,
    only_child,
)
from bpe_core.formats.xml_tree import Element, Recursion, each, unwound
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of

_ANY = ("and", "or", "xor", "nand", "nor", "atleast", "cardinality")
_ARITIES = {"not": (1,), "iff": (2,), "imply": (2,)} | dict.fromkeys(_ANY, ())
_OPEN = 0  # In place of the signal of a gate that is being built.


def constant(element: Element) -> int:
    if element.tag not in ("constant", "bool"):
        raise element.unsupported("as the value of a house event")
    element.required("value")
    return TRUE if element.flag("value") else FALSE


class Gates:
    """`events` has the signals of the basic events, and of any house events that are set anew.

    `stand_in` gives for a gate or a house event, and its signal, the signal that others see.
    """

    def __init__(
        self,
        definitions: Definitions,
        circuit: Circuit,
        events: Mapping[str, int],
        budget: Budget,
        stand_in: Callable[[Definition, int], int] | None = None,
    ) -> None:
        self._stand_in = stand_in
        self._definitions, self._circuit, self._budget = definitions, circuit, budget
        self._signals, self._pulse = dict(events), pulse_of(budget)
        # The events that a formula has named.
        self.used: set[str] = set()

    def of_event(self, event: Definition) -> int:
        return unwound(self._event(event, event.element), self._budget)

    def of_formula(self, element: Element, scope: str) -> int:
        return unwound(self._formula(element, scope), self._budget)

    def _event(self, event: Definition, reference: Element) -> Recursion[int]:
        kind, name, element, scope = event
        if name not in self._signals:
            if kind == "basic-event":
                raise element.error(f"the basic event {name!r} has no probability")
            if kind == "house-event":
                self._signals[name] = constant(only_child(element)) if content(element) else FALSE
            else:
                self._signals[name] = _OPEN
                self._signals[name] = yield self._formula(only_child(element), scope)
            if self._stand_in:
                self._signals[name] = self._stand_in(event, self._signals[name])
        if self._signals[name] == _OPEN:
            raise reference.error(f"the gate {name!r} is on a cycle of gates")
        return self._signals[name]

    def _formula(self, element: Element, scope: str) -> Recursion[int]:
        tag, circuit = element.tag, self._circuit
        if tag == "event" or tag in EVENTS:
            kind = element.attributes.get("type", tag)
            event = self._definitions.resolve(element, [kind] if kind in EVENTS else EVENTS, scope)
            self.used.add(event.name)
            return (yield from self._event(event, element))
        if tag == "constant":
            return constant(element)
        if tag not in _ARITIES:
            raise element.unsupported("in a formula")
        element.check_arity(len(element.children), *_ARITIES[tag])
        signals = yield from each(self._formula(child, scope) for child in element.children)
        sign = -1 if tag in ("not", "nand", "nor", "iff") else 1
        match tag:
            case "and" | "nand" | "not":
                return sign * circuit.conjunction(signals)
            case "or" | "nor":
                return sign * circuit.disjunction(signals)
            case "xor" | "iff":
                return sign * circuit.parity(signals)
            case "imply":
                return circuit.disjunction((-signals[0], signals[1]))
        least = element.whole("min")
        most = element.whole("max") if tag == "cardinality" else len(signals)
        if least > min(most, len(signals)):
            raise element.error(f"<{tag}> can never have {least} of its arguments true")
        return circuit.between(signals, least, most, self._pulse)
