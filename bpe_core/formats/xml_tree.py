"""XML as a tree of elements that know their place. Nothing in a file makes it open another."""

import re
from collections.abc import Generator, Iterable
from typing import Any, NamedTuple, NoReturn, TypeAlias, TypeVar
from xml.parsers import expat

from bpe_core.errors import InputError
from bpe_core.limits import MAX_XML_DEPTH
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of

_Result = TypeVar("_Result")
# A recursive function that yields each call that it makes, and is sent the result.
Recursion: TypeAlias = Generator[Any, Any, _Result]


class Element(NamedTuple):
    tag: str
    attributes: dict[str, str]
    children: list["Element"]
    texts: list[str]
    source: str
    line: int

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.line)

    def unsupported(self, where: str) -> InputError:
        return self.error(f"<{self.tag}> is not supported {where}")

    def required(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error(f"<{self.tag}> needs the attribute {attribute!r}")
        return value

    def whole(self, attribute: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", value := self.required(attribute)):
            raise self.error(f"{attribute!r} must be a whole number, not {value!r}")
        return int(value)

    def flag(self, attribute: str) -> bool:
        """False where it is missing."""
        value = self.attributes.get(attribute, "false").strip().lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f"{attribute!r} must be true or false, not {value!r}")
        return value in ("true", "1")

    def check_arity(self, found: int, *allowed: int) -> None:
        """With none `allowed`, any number from 1 is."""
        if found not in allowed if allowed else not found:
            wanted = " or ".join(map(str, allowed)) or "1 or more"
            raise self.error(f"<{self.tag}> has {found} arguments, and takes {wanted}")


def parse_xml(text: str, source: str, budget: Budget) -> Element:
    parser, pulse = expat.ParserCreate(), pulse_of(budget)
    # The standard allows no blank before the declaration, but editors leave some.
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    path = [Element("", {}, [], [], source, 1)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        pulse()
        element = Element(tag, attributes, [], [], source, skipped + parser.CurrentLineNumber)
        if tag.endswith("include"):
            raise element.error(f"<{tag}> is not followed; name further files with --with")
        if len(path) > MAX_XML_DEPTH:
            raise element.error(f"the nesting is past the limit of {MAX_XML_DEPTH:,} levels")
        path[-1].children.append(element)
        path.append(element)

    def refuse_doctype(*_: object) -> NoReturn:
        cause = "a DOCTYPE is not read, as its entities could name other files; delete it"
        raise InputError(cause, source, skipped + parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda piece: path[-1].texts.append(piece)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = f"the XML is malformed: {expat.ErrorString(error.code)}"
        raise InputError(cause, source, skipped + error.lineno) from None
    return path[0].children[0]


def unwound(call: Recursion[_Result], budget: Budget) -> _Result:
    """The result of a recursion of any depth, as gates and parameters may form long chains."""
    stack, result, pulse = [call], None, pulse_of(budget)
    while True:
        pulse()
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as stop:
            stack.pop()
            result = stop.value
            if not stack:
                return stop.value  # type: ignore[no-any-return]


def each(calls: Iterable[Recursion[_Result]]) -> Recursion[list[_Result]]:
    results = []
    for call in calls:
        results.append((yield call))
    return results
