"""Walks the event trees of a risk model, and collects what leads to each sequence."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from bpe_core.circuits.circuit import Circuit
from bpe_core.formats.open_psa.definitions import Definition, Definitions, content, only_child
from bpe_core.formats.open_psa.expressions import Expressions
from bpe_core.formats.open_psa.gates import Gates, constant
from bpe_core.formats.xml_tree import Element, Recursion, unwound
from bpe_core.runtime.budget import Budget

# The house events that have been set, with their signals.
Houses = frozenset[tuple[str, int]]


class Collected(NamedTuple):
    formula: Element
    houses: Houses


@dataclass(frozen=True)
class Path:
    """From an initiating event to some point of a tree."""

    start: str
    tree: str = ""
    states: Mapping[str, str] = field(default_factory=dict)
    houses: Houses = frozenset()
    formulas: tuple[Collected, ...] = ()
    # The identities of the expressions that were collected, and their product.
    expressions: tuple[int, ...] = ()
    factor: Fraction = Fraction(1)
    # The trees, branches and rules that it is inside of.
    entered: frozenset[tuple[str, str]] = frozenset()
    # The tree in which a sequence goes on.
    link: Element | None = None
    # Of the definition of the sequence in which it has ended.
    line: int = 0


def summands(
    paths: list[Path], gates: Callable[[Houses], Gates], circuit: Circuit
) -> dict[int, Fraction]:
    """The probability of a sequence is the sum of these factors times those of their signals.

    Paths that part at an expression add up, and those that differ in formulas alone are united.
    """
    united: dict[tuple[tuple[int, ...], Fraction], list[int]] = {}
    for path in paths:
        signals = [gates(houses).of_formula(formula, "") for formula, houses in path.formulas]
        united.setdefault((path.expressions, path.factor), []).append(circuit.conjunction(signals))
    factors: dict[int, Fraction] = {}
    for (_, factor), signals in united.items():
        signal = circuit.disjunction(signals)
        factors[signal] = factors.get(signal, 0) + factor
    return factors


class EventTrees:
    def __init__(
        self,
        definitions: Definitions,
        expressions: Callable[[Callable[[Element], bool]], Expressions],
        budget: Budget,
    ) -> None:
        self._definitions, self._expressions = definitions, expressions
        # By initiating event and sequence.
        self.paths: dict[tuple[str, str], list[Path]] = {}
        self._reached: set[str] = set()
        for event in definitions.of_kind("initiating-event"):
            if "event-tree" in event.element.attributes:
                unwound(self._initiate(event), budget)
        for tree in definitions.of_kind("event-tree"):
            if tree.name not in self._reached:
                unwound(self._tree(tree, tree.element, Path(tree.name)), budget)

    def _initiate(self, event: Definition) -> Recursion[None]:
        tree = self._definitions.resolve(event.element, ["event-tree"], "", "event-tree")
        path = yield self._follow(content(event.element), Path(event.name))
        yield self._tree(tree, event.element, path)

    def _tree(self, tree: Definition, reference: Element, path: Path) -> Recursion[None]:
        self._reached.add(tree.name)
        starts = [child for child in tree.element.children if child.tag == "initial-state"]
        if len(starts) != 1:
            raise tree.element.error("an event tree needs one <initial-state>")
        path = replace(_entering(tree, reference, path), tree=tree.name, link=None)
        yield self._branch(starts[0], path)

    def _branch(self, element: Element, path: Path) -> Recursion[None]:
        element.check_arity(len(children := content(element)))
        *instructions, end = children
        path = yield self._follow(instructions, path)
        if path.link:
            raise path.link.unsupported("outside the definition of a sequence")
        if end.tag == "fork":
            event = self._definitions.resolve(
                end, ["functional-event"], path.tree, "functional-event"
            )
            end.check_arity(len(end.children))
            for branch in end.children:
                if branch.tag != "path":
                    raise branch.unsupported("in a fork")
                state = {event.element.required("name"): branch.required("state")}
                yield self._branch(branch, replace(path, states={**path.states, **state}))
        elif end.tag == "branch":
            named = self._definitions.resolve(end, ["branch"], path.tree)
            yield self._branch(named.element, _entering(named, end, path))
        elif end.tag == "sequence":
            yield self._sequence(self._definitions.resolve(end, ["sequence"], path.tree), path)
        else:
            raise end.error(f"a branch must end in a fork, a sequence or a branch, not <{end.tag}>")

    def _sequence(self, sequence: Definition, path: Path) -> Recursion[None]:
        path = yield self._follow(content(sequence.element), path)
        if path.link:
            yield self._tree(
                self._definitions.resolve(path.link, ["event-tree"], ""), path.link, path
            )
        else:
            self.paths.setdefault((path.start, sequence.name), []).append(
                replace(path, line=sequence.element.line)
            )

    def _follow(self, instructions: list[Element], path: Path) -> Recursion[Path]:
        for instruction in instructions:
            path = yield self._instruction(instruction, path)
        return path

    def _instruction(self, element: Element, path: Path) -> Recursion[Path]:
        match element.tag:
            case "collect-formula":
                collected = Collected(only_child(element), path.houses)
                return replace(path, formulas=(*path.formulas, collected))
            case "collect-expression":
                if (factor := self._value(only_child(element), path)) < 0:
                    raise element.error("the collected expression is negative")
                passed = (*path.expressions, id(element))
                return replace(path, expressions=passed, factor=path.factor * factor)
            case "set-house-event":
                if element.attributes.get("direction", "forward") != "forward":
                    raise element.unsupported("with a direction other than forward")
                name = self._definitions.resolve(element, ["house-event"], "").name
                houses = dict(path.houses) | {name: constant(only_child(element))}
                return replace(path, houses=frozenset(houses.items()))
            case "if":
                element.check_arity(len(element.children), 2, 3)
                test, then, *otherwise = element.children
                return (
                    yield from self._follow([then] if self._value(test, path) else otherwise, path)
                )
            case "block":
                return (yield from self._follow(element.children, path))
            case "rule":
                rule = self._definitions.resolve(element, ["rule"], "")
                after = yield from self._follow(
                    content(rule.element), _entering(rule, element, path)
                )
                return replace(after, entered=path.entered)
            case "event-tree" if not path.link:
                return replace(path, link=element)
        raise element.unsupported("as an instruction")

    def _value(self, element: Element, path: Path) -> Fraction:
        def has_passed(test: Element) -> bool:
            if test.tag == "test-initiating-event":
                return self._definitions.resolve(test, ["initiating-event"], "").name == path.start
            name = test.required("name")
            if name not in path.states:
                self._definitions.resolve(test, ["functional-event"], path.tree)
            return path.states.get(name) == test.required("state")

        return self._expressions(has_passed).value(element, "")


def _entering(definition: Definition, reference: Element, path: Path) -> Path:
    if (key := (definition.kind, definition.name)) in path.entered:
        raise reference.error(f"the {definition.kind} {reference.required('name')!r} is on a cycle")
    return replace(path, entered=path.entered | {key})
