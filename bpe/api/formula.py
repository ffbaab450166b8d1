"""Formulas built with Python's operators."""

from collections.abc import Callable, Iterable, Iterator
from numbers import Integral, Real
from typing import Any, SupportsIndex, TypeAlias, cast

import numpy as np

from bpe.api.formula_text import expression
from bpe_core.circuits.circuit import TRUE, Circuit
from bpe_core.circuits.encoding import encode
from bpe_core.errors import InputError
from bpe_core.models.conjuncts import Conjuncts
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import paced
from bpe_core.runtime.pulse import pulse_of
from bpe_core.selection import Selection
from bpe_core.weights import NewWeights

# A formula without nesting: variables, constants, and signs with the places of their operands.
_Steps: TypeAlias = list["Formula | bool | tuple[str, list[int]]"]


class Formula:
    """An immutable formula over named variables. `Formula(name)` is a variable.

    Combine formulas, `True` and `False` with `~`, `&`, `|`, `^`, `==`, `!=` and the methods here.
    Whatever takes a problem takes a formula. An operand of another type raises `InputError`.

    As a condition, `a == b` tells whether the two are one object, so `in` and dictionaries work.
    Python reads `a == b == c` as such a condition; write `(a == b) & (b == c)`.

    Args:
        name: Variables of one name are the same variable.

    Raises:
        InputError: The name is empty, or no string.

    >>> import bpe
    >>> a, b, c = map(Formula, "abc")
    >>> bpe.count((a | b) & a.implies(~c)).value
    4
    """

    __slots__ = ("_label", "_operands")

    def __init__(self, name: str) -> None:
        if not isinstance(name, str) or not name:
            raise InputError(f"a variable needs a name, not {name!r}")
        # A variable's name, or an operator's sign or a method's name if there are operands.
        self._label = name
        self._operands: tuple[Formula | bool, ...] | None = None

    @staticmethod
    def all(operands: Iterable["Formula | bool"]) -> "Formula":
        """The formula that is true where all of `operands` are, and so also if there are none."""
        return _apply("&", *operands)

    @staticmethod
    def any(operands: Iterable["Formula | bool"]) -> "Formula":
        """The formula that is true where at least one of `operands` is."""
        return _apply("|", *operands)

    @staticmethod
    def at_most(k: int, operands: Iterable["Formula | bool"]) -> "Formula":
        """The formula that is true where at most `k` of `operands` are."""
        return _bounded("at_most", k, operands)

    @staticmethod
    def at_least(k: int, operands: Iterable["Formula | bool"]) -> "Formula":
        """The formula that is true where at least `k` of `operands` are."""
        return _bounded("at_least", k, operands)

    @staticmethod
    def exactly(k: int, operands: Iterable["Formula | bool"]) -> "Formula":
        """The formula that is true where exactly `k` of `operands` are."""
        return _bounded("exactly", k, operands)

    def __invert__(self) -> "Formula":
        return _apply("~", self)

    def __and__(self, other: "Formula | bool") -> "Formula":
        return _apply("&", self, other)

    def __or__(self, other: "Formula | bool") -> "Formula":
        return _apply("|", self, other)

    def __xor__(self, other: "Formula | bool") -> "Formula":
        return _apply("^", self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __eq__(self, other: object) -> "Formula":  # type: ignore[override]
        return _comparison("==", self, other)

    def __ne__(self, other: object) -> "Formula":  # type: ignore[override]
        return _comparison("!=", self, other)

    __hash__ = object.__hash__

    def implies(self, other: "Formula | bool") -> "Formula":
        """The formula that is false only where this one is true and `other` is false."""
        return _apply("implies", self, other)

    def iff(self, other: "Formula | bool") -> "Formula":
        """The formula that is true where this one and `other` agree."""
        return _apply("iff", self, other)

    def ite(self, then: "Formula | bool", otherwise: "Formula | bool") -> "Formula":
        """The formula that is `then` where this one is true, and `otherwise` elsewhere."""
        return _apply("ite", self, then, otherwise)

    def __bool__(self) -> bool:
        if self._operands and self._label in ("==", "!="):
            return (self._operands[0] is self._operands[1]) == (self._label == "==")
        raise TypeError("a formula has no truth value; use &, | and ~ in place of and, or and not")

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """As a flat list, since pickling and copying go down the stack for each level."""
        if self._operands is None:
            return super().__reduce_ex__(max(2, int(protocol)))
        steps: _Steps = [False, True]
        places = {id(False): 0, id(True): 1}
        for node in self._nodes():
            places[id(node)] = len(steps)
            if node._operands is None:
                steps.append(node)
            else:
                steps.append((node._label, [places[id(operand)] for operand in node._operands]))
        return _from_steps, (steps,)

    def _nodes(self) -> Iterator["Formula"]:
        """Its parts from the left, each once and after its operands."""
        seen = {id(False), id(True)}
        stack: list[tuple[Any, bool]] = [(self, False)]
        while stack:
            node, expanded = stack.pop()
            if expanded:
                yield node
            elif id(node) not in seen:
                seen.add(id(node))
                stack.append((node, True))
                stack.extend((operand, False) for operand in reversed(node._operands or ()))

    def _names(self, budget: Budget) -> list[str]:
        """Of its variables, as they first occur."""
        nodes = paced(self._nodes(), budget)
        return list(dict.fromkeys(node._label for node in nodes if node._operands is None))

    def _split(self) -> "tuple[list[tuple[str, int]], Formula | None]":
        """The literals that it is a conjunction of, as names and signs, and any rest."""
        literals: list[tuple[str, int]] = []
        rest: list[Formula | bool] = []
        stack: list[tuple[Any, int]] = [(self, 1)]
        seen: set[tuple[int, int]] = set()
        while stack:
            node, sign = stack.pop()
            if node is (sign > 0) or (id(node), sign) in seen:
                continue
            seen.add((id(node), sign))
            if isinstance(node, bool):
                rest.append(False)
            elif node._operands is None:
                literals.append((node._label, sign))
            elif node._label == "~":
                stack.append((node._operands[0], -sign))
            elif node._label == ("&" if sign > 0 else "|"):
                stack.extend((operand, sign) for operand in reversed(node._operands))
            else:
                rest.append(node if sign > 0 else ~node)
        return literals, Formula.all(rest) if rest else None

    def _signal(self, circuit: Circuit, meaning: Callable[[str], int], budget: Budget) -> int:
        """Add it to a circuit, in which `meaning` gives each name its signal."""
        pulse, signals = pulse_of(budget), {id(True): TRUE, id(False): -TRUE}
        for node in self._nodes():
            pulse()
            if node._operands is None:
                signals[id(node)] = meaning(node._label)
            else:
                operands = [signals[id(operand)] for operand in node._operands]
                signals[id(node)] = _gate(circuit, node._label, operands, pulse)
        return signals[id(self)]

    def __repr__(self) -> str:
        if self._operands is None:
            return f"Formula({self._label!r})"
        return f"<Formula {expression(self)}>"

    def to_problem(
        self,
        *,
        show: Selection | None = None,
        weights: NewWeights | None = None,
        budget: Budget | None = None,
    ) -> Problem:
        """The formula as clauses. Variables are numbered as they first occur, from the left.

        Args:
            show: The variables that tell models apart; by default all.
            weights: By name, with a minus sign for the negative literal. One not given is 1, and
                not 1 - w as in a file; the problem's `warnings` then say so.
            budget: Limits on the work.

        Returns:
            A `Problem` with the formula's count and names.

        Raises:
            InputError: A name is unknown, or a weight is no number.
            LimitError: The budget has run out.
        """
        budget, circuit = budget or Budget(), Circuit()
        names: dict[str, int] = {}
        output = self._signal(circuit, lambda name: names.setdefault(name, len(names) + 1), budget)
        problem = encode(circuit, output, len(names), names, budget, show, weights)
        return problem._coming_from(Conjuncts(circuit, output))


def _apply(sign: str, *operands: Formula | bool) -> Formula:
    for operand in operands:
        if not isinstance(operand, Formula | bool):
            raise InputError(f"expected a formula, True or False, not {type(operand).__name__}")
    formula = Formula(sign)
    formula._operands = operands
    return formula


def _bounded(method: str, bound: int, operands: Iterable[Formula | bool]) -> Formula:
    if not isinstance(bound, Integral) or not isinstance(operands, Iterable):
        raise InputError(f"{method} takes a whole number, and then a list of formulas")
    return _apply(f"{method} {int(bound)}", *operands)


def _comparison(sign: str, formula: Formula, other: object) -> Formula:
    """0 and 1 are constants here: a plain `False` for `a == 1` would pass for a formula."""
    if isinstance(other, Real | np.bool_) and other in (0, 1):
        other = bool(other)
    if not isinstance(other, Formula | bool):
        return cast(Formula, NotImplemented)
    return _apply(sign, formula, other)


def _from_steps(steps: _Steps) -> Formula | bool:
    nodes: list[Formula | bool] = []
    for step in steps:
        if isinstance(step, tuple):
            sign, places = step
            nodes.append(_apply(sign, *(nodes[place] for place in places)))
        else:
            nodes.append(step)
    return nodes[-1]


def _gate(circuit: Circuit, sign: str, operands: list[int], pulse: Callable[[], None]) -> int:
    match sign.split():
        case ["&"]:
            return circuit.conjunction(operands)
        case ["|"]:
            return circuit.disjunction(operands)
        case ["^" | "!="]:
            return circuit.parity(operands)
        case ["~" | "==" | "iff"]:
            return -circuit.parity(operands)
        case ["implies"]:
            return circuit.disjunction((-operands[0], operands[1]))
        case [method, bound]:
            terms, sides = [(operand, 1) for operand in operands], []
            if method != "at_least":
                sides.append(circuit.at_most(terms, int(bound), pulse))
            if method != "at_most":
                sides.append(-circuit.at_most(terms, int(bound) - 1, pulse))
            return circuit.conjunction(sides)
        case _:
            return circuit.choice(*operands)
