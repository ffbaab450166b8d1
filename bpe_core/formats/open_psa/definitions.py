"""What the files of a risk model define, and what each name in them refers to."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from bpe_core.formats.xml_tree import Element, Recursion, unwound
from bpe_core.runtime.budget import Budget
from bpe_core.selection import suggestion

ROOTS = ("opsa-mef", "open-psa")
EVENTS = ("gate", "basic-event", "house-event")
_NOTES = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component")
_KINDS = (*EVENTS, "parameter", "CCF-group", "initiating-event", "event-tree", "rule")
_OF_EVENT_TREES = ("define-functional-event", "define-branch")


class Definition(NamedTuple):
    kind: str
    # A private one goes by its path, as in `Cooling.Pumps.top`.
    name: str
    element: Element
    # The path of its container; empty outside of all.
    scope: str


def content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _NOTES]


def only_child(element: Element) -> Element:
    element.check_arity(len(children := content(element)), 1)
    return children[0]


class Definitions:
    def __init__(self, roots: Iterable[Element], budget: Budget) -> None:
        # In the order of the files. A member of a common-cause group is a basic event here.
        self.all: list[Definition] = []
        self._by_path: dict[tuple[str, str], Definition] = {}
        self._public: dict[tuple[str, str], Definition] = {}
        for root in roots:
            if root.tag not in ROOTS:
                raise root.error(f"expected an Open-PSA model, <opsa-mef>, not <{root.tag}>")
            unwound(self._enter(root, "", False), budget)

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self.all if definition.kind == kind]

    def _enter(self, container: Element, scope: str, is_private: bool) -> Recursion[None]:
        for element in content(container):
            role = element.attributes.get("role", "private" if is_private else "public")
            if role not in ("private", "public"):
                raise element.error(f"a role is private or public, not {role!r}")
            kind = element.tag.removeprefix("define-")
            if element.tag == "model-data":
                yield self._enter(element, scope, is_private)
            elif element.tag in _CONTAINERS:
                yield self._enter(
                    element, _path(scope, element.required("name")), role == "private"
                )
            elif kind in _KINDS and kind != element.tag:
                self._define(kind, element, scope, role == "private")
                self._define_parts(kind, element, scope, role == "private")
            else:
                raise element.unsupported("in an Open-PSA model")

    def _define_parts(self, kind: str, element: Element, scope: str, is_private: bool) -> None:
        for part in element.children:
            if kind == "CCF-group" and part.tag == "members":
                for member in part.children:
                    self._define("basic-event", member, scope, is_private)
            elif kind == "event-tree" and part.tag == "define-sequence":
                self._define("sequence", part, element.required("name"), True)
            elif kind == "event-tree" and part.tag in _OF_EVENT_TREES:
                self._define(part.tag.removeprefix("define-"), part, element.required("name"), True)
            elif kind == "event-tree" and part.tag not in ("initial-state", *_NOTES):
                raise part.unsupported("in an event tree")

    def _define(self, kind: str, element: Element, scope: str, is_private: bool) -> None:
        name, space = element.required("name"), _space(kind)
        path = _path(scope, name)
        definition = Definition(kind, path if is_private else name, element, scope)
        tables = [(self._by_path, path), *([] if is_private else [(self._public, name)])]
        for table, key in tables:
            if (first := table.setdefault((space, key), definition)) is not definition:
                place = f"line {first.element.line}"
                place += f" of {first.element.source}" * (first.element.source != element.source)
                raise element.error(f"{name!r} is defined in {place} already")
        self.all.append(definition)

    def find(self, name: str, kinds: Collection[str], scope: str) -> Definition | None:
        """In the same container, among the public names, and then in each container further out."""
        space = _space(next(iter(kinds)))
        table, key = self._by_path, _path(scope, name)
        is_first = True
        while True:
            if (found := table.get((space, key))) and found.kind in kinds:
                return found
            if is_first:
                table, key, is_first = self._public, name, False
            elif scope:
                scope = scope.rpartition(".")[0]
                table, key = self._by_path, _path(scope, name)
            else:
                return None

    def resolve(
        self, reference: Element, kinds: Collection[str], scope: str, attribute: str = "name"
    ) -> Definition:
        name = reference.required(attribute)
        if found := self.find(name, kinds, scope):
            return found
        noun = "event" if len(kinds) > 1 else next(iter(kinds)).replace("-", " ")
        hint = suggestion(name, (x.name for x in self.all if x.kind in kinds))
        opening = f"there is no {noun} {name!r}" + (f"{hint} If" if hint else "; if")
        raise reference.error(f"{opening} another file defines it, give that with --with")


def _space(kind: str) -> str:
    """Events of all kinds share their names."""
    return "event" if kind in EVENTS else kind


def _path(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name
