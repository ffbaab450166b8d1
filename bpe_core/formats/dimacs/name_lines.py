"""The comments in which DIMACS files name their variables."""

import re
from itertools import chain

# Feature models and ProbLog: a literal and its name. Kconfig's tools mark made-up variables by "$".
# CNFgen puts "varname" first.
_NAME = re.compile(rb"[cC]\s+(?i:varname\s+)?(-?\d{1,9})\$?\s+([^\s,].*)")
# ProbLog gives the number 0 to a query that is always true. Its name is a term of Prolog.
_CERTAIN = re.compile(rb"[cC]\s+0\s+((?:\\\+)?(?:[a-z]\w*|'[^']*')(?:\(.*\))?)")
# CBMC: a name and its bits, each a literal, a constant, or unused.
_VECTOR = re.compile(rb"[cC]\s+([^\s\d+-]\S*)((?:\s+(?:-?[1-9]\d{0,8}|TRUE|FALSE|\?))++)")
_ONLY_NUMBERS = re.compile(r"[+-]?\d+(?:[\s,+-]+\d+)*+", re.ASCII)
# Kconfig's tools put a type after the name, and after some types a default value.
_TYPED = re.compile(
    r"(\S+)\s+(?:(?:choice_|hidden_)?(?:bool|boolean|tristate)|(?:nonbool|string|int|hex)(?:\s.*)?)"
)
_BOOLEAN = re.compile(r"[\s_](?:(?:non)?bool(?:ean)?|tristate)\b")


class NameLines:
    def __init__(self) -> None:
        self._names: list[tuple[str, int]] = []
        self._certain: list[str] = []
        self._vectors: dict[str, tuple[int, ...] | None] = {}

    def read(self, text: bytes) -> None:
        """Takes any comment, and keeps it if it gives a name."""
        if match := _CERTAIN.fullmatch(text):
            self._certain.append(match[1].decode(errors="surrogateescape"))
        elif match := _NAME.fullmatch(text):
            self._names.append((match[2].decode(errors="surrogateescape"), int(match[1])))
        elif match := _VECTOR.fullmatch(text):
            name = match[1].decode(errors="surrogateescape")
            bits = tuple(int(word) if word[-1:].isdigit() else 0 for word in match[2].split())
            self._vectors[name] = bits if self._vectors.get(name, bits) == bits else None

    def names(self, num_variables: int) -> dict[str, int]:
        """The literal of each name; 0 if it was given several meanings."""
        given = [(name, x) for name, x in self._names if 0 < abs(x) <= num_variables]
        names = _table(_without_stray_numbers(given, num_variables))
        untyped = [(match[1], x) for name, x in given if (match := _TYPED.fullmatch(name))]
        # Elsewhere "Query string" is a name like any other.
        if 2 * len(untyped) < len(given) or not any(_BOOLEAN.search(name) for name, _ in given):
            untyped = []
        unclear = {name: 0 for name, bits in self._vectors.items() if bits is None}
        return unclear | _table(untyped) | names

    def vectors(self, num_variables: int) -> dict[str, tuple[int, ...]]:
        """A name of the constant true has no bits. It never hides another name, or a bus."""
        others = chain(self._vectors, (name for name, _ in self._names)) if self._certain else ()
        taken = {part for name in others for part in (name, re.split(r"[\[ \t]", name)[0])}
        return {name: () for name in self._certain if name not in taken} | {
            name: bits
            for name, bits in self._vectors.items()
            if bits and max(map(abs, bits)) <= num_variables
        }


def _table(pairs: list[tuple[str, int]]) -> dict[str, int]:
    table: dict[str, int] = {}
    for name, literal in pairs:
        table[name] = literal if table.get(name, literal) == literal else 0
    return table


def _without_stray_numbers(
    given: list[tuple[str, int]], num_variables: int
) -> list[tuple[str, int]]:
    """`c 7 1080` names a feature in a table of names. Elsewhere it is a note, or an old clause."""
    numeric = {name for name, _ in given if _ONLY_NUMBERS.fullmatch(name)}
    if not numeric:
        return given
    named = {abs(literal) for name, literal in given if name not in numeric}
    is_table = len({abs(literal) for _, literal in given}) == num_variables or (
        2 * len(named) >= len(given)
    )
    return [
        (name, literal)
        for name, literal in given
        if name not in numeric
        or (is_table and literal > 0 and literal not in named and name.split()[1:][-1:] != ["0"])
    ]
