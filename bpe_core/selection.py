"""Variables and literals as users list them: numbers, ranges, names, buses and patterns.

Commas and blanks part the items of a list, but names hold them too. So a whole name wins over its
pieces, and text that can still be read in two ways is refused. Whatever a result calls a variable
selects it too: "not x" where x names its negation, and a table's cell with its apostrophe.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import translate
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

from bpe_core.arguments import FormulaLike, Item, Key, Label, item_of, items_of
from bpe_core.errors import InputError, printable

# Text such as "1,4-7,turbo", the items one by one, or truth values by label.
Selection: TypeAlias = str | FormulaLike | Iterable[Key | Label] | Mapping[Any, bool]
# A name, a sign and the literals of the name.
_Reading: TypeAlias = tuple[str, int, Sequence[int]]
# Joins lists into one. No name holds it, so none is made up of the ends of two lists.
LIST_BREAK = "\n"

_WORD = re.compile(r"[^,\s]+")
_NUMBER = re.compile(r"[+-]?\d{1,18}", re.ASCII)
_RANGE = re.compile(r"\+?(\d{1,18})-(\d{1,18})", re.ASCII)
_BIT = re.compile(r"(.+)\[(\d{1,9})\]", re.ASCII)
# The bits of a bus need not start at 0, nor follow each other.
_BUS_BIT = re.compile(r"(.+)\[(-?\d{1,9})\]", re.ASCII)
# What may stand before a name.
_MARKS = "-'"


@contextmanager
def argument(purpose: str) -> Iterator[None]:
    """Start an error with the argument that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{purpose}: {error.cause}") from None


@dataclass(frozen=True)
class Selector:
    num_variables: int
    # The literal of each name; 0 if several bear it.
    names: Mapping[str, int]
    # The literals of each bit vector, lowest first; 0 for a bit that has no variable. A name
    # with no bits is always true.
    vectors: Mapping[str, Sequence[int]]
    # Its two literals stand for false. A compiled circuit can assume only a shown variable.
    any_shown: int = 1

    def literals(
        self, selection: Selection, purpose: str, conditions: list[Any] | None = None
    ) -> list[int]:
        """`conditions` gets what formulas say beyond literals, which is otherwise refused."""
        return self._select(selection, purpose, signed=True, conditions=conditions)

    def variables(self, selection: Selection, purpose: str) -> tuple[int, ...]:
        """In order, and each once. Except in text, a negation stands for its variable."""
        return tuple(sorted(set(self._select(selection, purpose, signed=False))))

    def as_named(self, selection: Selection, purpose: str) -> list[int]:
        """The same variables, each where it is first named."""
        return list(dict.fromkeys(self._select(selection, purpose, signed=False)))

    def literal(self, key: object) -> int:
        """The one literal of a key."""
        return self.literal_of(item_of(key))

    def literal_of(self, item: Item) -> int:
        if len(literals := self._meaning(item, signed=True)) != 1:
            key = item.key if isinstance(item, Label) else item
            if self.vectors.get(str(key).removeprefix("-")) == ():
                raise InputError(f"{key!r} is a constant, which can only be assumed by itself")
            raise InputError(f"each key must be one literal, and {key!r} is {len(literals)}")
        return literals[0]

    def labelled(self, key: object) -> int:
        """The same, where a text is a name before it is a number or a negation."""
        return self.literal_of(Label(key) if isinstance(key, str) else item_of(key))

    def is_label(self, text: str) -> bool:
        return bool(self._readings(text) or _NUMBER.fullmatch(text))

    def _select(
        self, selection: Selection, purpose: str, signed: bool, conditions: list[Any] | None = None
    ) -> list[int]:
        with argument(purpose):
            items: Iterable[Item]
            if isinstance(selection, str):
                whole = selection.strip()
                items = [whole] if whole and self._readings(whole) else self._split(selection)
            else:
                items = items_of(selection, conditions)
                if not signed:  # Such a list may be the `columns` of a result.
                    items = (
                        Label(x) if isinstance(x, str) and x in self.names else x for x in items
                    )
            literals = [x for item in items for x in self._meaning(item, signed)]
            if signed or min(literals, default=0) >= 0:
                return literals
            if isinstance(selection, str):  # "*,-a" looks like all but a.
                raise InputError(f"takes variables, not the negative literal {min(literals)}")
            return list(map(abs, literals))

    @cached_property
    def _lengths(self) -> dict[str, set[int]]:
        """For the first word of each name of several words, how many words such names have."""
        lengths: dict[str, set[int]] = {}
        for words in map(
            _WORD.findall, (*self.names, *self.vectors, *self._buses, *self._nodes, *self._escaped)
        ):
            if len(words) > 1:
                lengths.setdefault(words[0].lstrip(_MARKS), set()).add(len(words))
        return lengths

    def _split(self, text: str) -> Iterator[str]:
        words = list(_WORD.finditer(text))
        item, taken, has_star = "", 0, "*" in text
        for first, word in enumerate(words):
            name, end = self._longest_name(text, words, first)
            if first >= taken and has_star and (found := self._pattern(text, words, first, end)):
                item, taken = found
                yield item
            elif first >= taken:
                item, taken = name, end
                is_known = self._readings(item) or _numbers(item) is not None or "*" in item
                if end == first + 1 and self._is_near_miss(text, words[first : first + 2]):
                    raise InputError(self._unknown(_around(text, word)))
                yield item if is_known else _around(text, word)
            elif end > taken:
                raise InputError(f"the names {item!r} and {name!r} overlap; give each on its own")

    @cached_property
    def _after_numbers(self) -> set[str]:
        """The second words of the names that start with a number."""
        split = (name.split() for name in self.names)
        return {words[1] for words in split if len(words) > 1 and _NUMBER.fullmatch(words[0])}

    def _is_near_miss(self, text: str, words: list[re.Match[str]]) -> bool:
        """Where "2 SSD" is a name, "4 SSD" is a mistake, and not variable 4 and SSD."""
        if len(words) < 2 or not _NUMBER.fullmatch(words[0][0]) or _numbers(words[1][0]):
            return False
        gap = text[words[0].end() : words[1].start()]
        return "," not in gap and LIST_BREAK not in gap and words[1][0] in self._after_numbers

    def _longest_name(self, text: str, words: list[re.Match[str]], first: int) -> tuple[str, int]:
        """The name that starts at a word, or else the word; and the place of the next word."""
        start = words[first][0].lstrip(_MARKS)
        lengths = self._lengths.get(start, set())
        if start == "not" and first + 1 < len(words):
            after = self._lengths.get(words[first + 1][0].lstrip(_MARKS), ())
            lengths = lengths | {2, *(1 + length for length in after)}
        for length in sorted(lengths, reverse=True):
            if first + length <= len(words):
                name = text[words[first].start() : words[first + length - 1].end()]
                if self._readings(name):
                    return name, first + length
        return words[first][0], first + 1

    def _pattern(
        self, text: str, words: list[re.Match[str]], first: int, name_end: int
    ) -> tuple[str, int] | None:
        """The pattern that starts at a word and goes past any name there, and where it ends.

        It holds whole brackets, and goes on over a blank if that lets it match.
        """
        ends = list(islice(_ends_outside_brackets(text, words, first), self._most_words))
        for end in reversed(ends):
            item = text[words[first].start() : words[end - 1].end()]
            if "*" not in item or end < name_end or self._readings(item):
                break
            if end == ends[0]:
                return item, end
            if self._matches(item.removeprefix("-")):
                if all("*" in piece for piece in item.split()):
                    raise InputError(
                        f"{item!r} reads as one pattern and as several; part them by commas, or "
                        "put '*' for the blank"
                    )
                return item, end
        return None

    @cached_property
    def _most_words(self) -> int:
        return max(map(max, self._lengths.values()), default=1)

    @cached_property
    def _buses(self) -> dict[str, list[str]]:
        """For `code`, the names `code[0]`, `code[1]` and so on, lowest first."""
        members: dict[str, list[tuple[list[int], str]]] = {}
        for name in self.names:
            bus, places = name, list[int]()
            while bus.endswith("]") and (bit := _BUS_BIT.fullmatch(bus)):
                bus, places = bit[1], [int(bit[2]), *places]
                members.setdefault(bus, []).append((places, name))
        return {
            bus: [name for _, name in sorted(bits)]
            for bus, bits in members.items()
            if bus not in self.names and bus not in self.vectors and _numbers(bus) is None
        }

    @cached_property
    def _nodes(self) -> dict[str, list[str]]:
        """For `rain`, the names `rain=yes` and `rain=no` of its states."""
        states: dict[str, list[str]] = {}
        for name in self.names:
            if "=" in name and (node := name.partition("=")[0]) and _numbers(node) is None:
                states.setdefault(node, []).append(name)
        return states

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        """All that a pattern may match, and the names of single literals that each stands for."""
        vectors = {
            name: [f"{name}[{place}]" for place in range(len(bits))]
            for name, bits in self.vectors.items()
        }
        singles = [*(bit for bits in vectors.values() for bit in bits), *self.names]
        return self._buses | vectors | {name: [name] for name in singles}

    def _matches(self, pattern: str) -> list[str]:
        """Only the star is special, as names hold brackets and question marks."""
        fits = re.compile(translate(re.sub(r"[\[?]", r"[\g<0>]", pattern))).match
        return [bit for name, bits in self._members.items() if fits(name) for bit in bits]

    def _matched(self, item: str, signed: bool) -> Sequence[int]:
        """The literals of a pattern, each once and by variable."""
        plain = self._matches(item)
        negated = self._matches(item[1:]) if item.startswith("-") else []
        if plain and negated:
            raise InputError(f"{item!r} is a pattern, and the negation of another; use numbers")
        if not plain and not negated:
            lack = "" if self._members else "; the variables have no names"
            raise InputError(f"the pattern {item!r} matches no name{lack}")
        literals = {
            literal
            for name in plain or negated
            for literal in self._named(name, 1 if plain else -1, self._bits(name) or (), signed)
        }
        return self._checked(sorted(literals, key=abs))

    def _bits(self, name: str) -> Sequence[int] | None:
        if name in self.names:
            return (self.names[name],)
        if name in self.vectors:
            return self.vectors[name]
        if (bit := _BIT.fullmatch(name)) and int(bit[2]) < len(self.vectors.get(bit[1], ())):
            return (self.vectors[bit[1]][int(bit[2])],)
        members = self._buses.get(name) or self._nodes.get(name)
        return None if members is None else [self.names[x] for x in members]

    def _readings(self, item: str) -> list[_Reading]:
        """The item as a name, and as a negated one; failing both, as a printed label."""
        candidates = [(item, 1), (item[1:], -1)] if item.startswith("-") else [(item, 1)]
        found = ((name, sign, self._bits(name)) for name, sign in candidates)
        return [(name, sign, bits) for name, sign, bits in found if bits is not None] or [
            reading for text, sign in candidates if (reading := self._printed(text, sign))
        ]

    def _printed(self, text: str, sign: int) -> _Reading | None:
        # Where "not" is a name, it is an item by itself.
        is_negated = text.startswith("not ") and "not" not in self.names
        name = text[4:] if is_negated else text.removeprefix("'")
        if "\\" in name:
            name = self._escaped.get(name, name)
        if name == text or (bits := self._bits(name)) is None:
            return None
        if is_negated and len(bits) == 1 and bits[0] < 0:
            return name, sign, (-bits[0],)
        return name, -sign if is_negated else sign, bits

    @cached_property
    def _escaped(self) -> dict[str, str]:
        """The names that are printed with escapes, by that form."""
        names = (*self.names, *self.vectors)
        return {printable(name): name for name in names if not name.isprintable()}

    def _of_label(self, label: Label, signed: bool) -> Sequence[int]:
        """Among literals a false label is negated, and among variables it is left out."""
        sign = -label.sign if signed and not label.value else label.sign
        if isinstance(label.key, str) and (readings := self._readings(label.key)):
            name, own_sign, bits = readings[0]
            literals = self._named(name, sign * own_sign, bits, signed)
        elif isinstance(label.key, int) or _NUMBER.fullmatch(label.key):
            literals = [sign * int(label.key)]
        else:
            raise InputError(self._unknown(label.key, "not"))
        self._checked(literals)
        return literals if signed or label.value else []

    def _meaning(self, item: Item, signed: bool) -> Sequence[int]:
        if isinstance(item, int):
            return self._checked((item,))
        if isinstance(item, Label):
            return self._of_label(item, signed)
        readings = [self._named(*reading, signed) for reading in self._readings(item)]
        if not readings:
            if "*" in item:
                return self._matched(item, signed)
            if (span := _numbers(item)) is None:
                raise InputError(self._unknown(item))
            if not span:
                raise InputError(f"the range {item} runs backwards")
            return self._checked(span)
        if readings[0] != readings[-1]:
            raise InputError(f"{item!r} is a name, and the negation of another; use the number")
        if self._as_numbers(item) not in (None, readings[0]):
            raise InputError(
                f"{item!r} reads both as a number and as a name; mark numbers with '+' or a "
                f"leading 0, and write {readings[0][0]:+03} for the name"
            )
        return self._checked(readings[0]) if readings[0] else []

    def _named(self, name: str, sign: int, bits: Sequence[int], signed: bool) -> list[int]:
        members = self._buses.get(name, [name])
        is_node = name not in self.names and name not in self.vectors and name in self._nodes
        if is_node and name not in self._buses:
            members = self._nodes[name]
            if signed:
                raise InputError(f"{name!r} needs one of its states, as in {members[0]!r}")
        if shared := [member for member in members if self.names.get(member) == 0]:
            raise InputError(f"several variables are named {shared[0]!r}; use the number")
        if not signed:
            return [sign * abs(literal) for literal in bits if literal]
        if not bits:
            return [] if sign > 0 else [self.any_shown, -self.any_shown]
        if len(bits) != 1:
            lowest = members[0] if name in self._buses else f"{name}[0]"
            raise InputError(f"{name!r} has {len(bits)} bits; name one, as in {lowest!r}")
        if not bits[0]:
            raise InputError(f"{name!r} has no variable: it is constant, or not used")
        return [sign * bits[0]]

    def _as_numbers(self, item: str) -> list[int] | None:
        """What the item would select if it were no name."""
        literals: list[int] = []
        for span in map(_numbers, _WORD.findall(item)):
            if not span or not all(0 < abs(x) <= self.num_variables for x in (span[0], span[-1])):
                return None
            literals.extend(span)
        return literals

    def _checked(self, literals: Sequence[int]) -> Sequence[int]:
        is_range = isinstance(literals, range)
        for literal in (literals[0], literals[-1]) if is_range else literals:
            if not 0 < abs(literal) <= self.num_variables:
                raise InputError(
                    f"there is no variable {abs(literal)}; the formula has {self.num_variables}"
                )
        return literals

    def _unknown(self, item: str, no_other: str = "neither a number, a range nor") -> str:
        if (bit := _BIT.fullmatch(item.removeprefix("-"))) and bit[1] in self.vectors:
            return f"{bit[1]!r} has the bits 0 to {len(self.vectors[bit[1]]) - 1}"
        hint = suggestion(item.removeprefix("-"), [*self.names, *self.vectors, *self._buses])
        if item.startswith(("!", "~", "\\+")):
            hint = "; write negation as '-'"
        return f"{item!r} is {no_other} the name of a variable{hint}"


def suggestion(unknown: str, names: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest one, if any is near."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in names}
    wanted = unknown.casefold()
    nearest = get_close_matches(wanted, folded, 1) or [x for x in folded if wanted in x]
    return f"; did you mean {folded[min(nearest, key=len)]!r}?" if nearest and wanted else ""


def _numbers(word: str) -> range | None:
    if _NUMBER.fullmatch(word):
        return range(int(word), int(word) + 1)
    match = _RANGE.fullmatch(word)
    return range(int(match[1]), int(match[2]) + 1) if match else None


def _depth(text: str) -> int:
    """How many more brackets it opens than it closes."""
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


def _ends_outside_brackets(text: str, words: list[re.Match[str]], first: int) -> Iterator[int]:
    """Where an item that starts at a word may end, up to the next comma outside brackets."""
    depth = 0
    for end in range(first + 1, len(words) + 1):
        depth += _depth(words[end - 1][0])
        if depth <= 0:
            yield end
        gap = text[words[end - 1].end() : words[end].start()] if end < len(words) else ""
        if LIST_BREAK in gap or ("," in gap and depth <= 0):
            return


def _around(text: str, word: re.Match[str]) -> str:
    """For a message: what was meant as one name, up to the commas outside brackets."""
    start = max(text.rfind(mark, 0, word.start()) for mark in (",", LIST_BREAK)) + 1
    depth = 0
    for end in range(start, len(text)):
        depth += _depth(text[end])
        if text[end] == LIST_BREAK or (text[end] == "," and depth <= 0):
            return text[start:end].strip()
    return text[start:].strip()
