"""Cubes as `v` lines."""

import re
from collections.abc import Iterable, Iterator

from bpe_core.clauses import Clauses
from bpe_core.problem import Problem

# A name that cannot be taken for a number, a negation or two words.
_PLAIN_NAME = re.compile(r"[^\s\d+-]\S*")


def cube_lines(batches: Iterable[Clauses], problem: Problem, by_number: bool) -> Iterator[bytes]:
    words = None if by_number else _words(problem)
    for cubes in batches:
        if words is None:
            yield cubes.text(b"v")
        else:
            rows = (" ".join(["v", *map(words.__getitem__, cube), "0\n"]) for cube in cubes)
            yield "".join(rows).encode()


def _words(problem: Problem) -> dict[int, str] | None:
    """The word for each literal, if every shown variable has a plain name of its own."""
    words: dict[int, str] = {}
    # A name without its Kconfig type is only a short way to select the variable.
    short = {(name.split()[0], x) for name, x in problem.names.items() if len(name.split()) > 1}
    for name, literal in problem.names.items():
        is_own = literal > 0 and (name, literal) not in short
        if is_own and name.isprintable() and _PLAIN_NAME.fullmatch(name):
            words[literal], words[-literal] = name, f"-{name}"
    shown = range(1, problem.num_inputs + 1) if problem.show is None else problem.show
    return words if all(variable in words for variable in shown) else None
