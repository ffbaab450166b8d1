"""DIMACS text in the Model Counting Competition's form."""

from collections.abc import Iterable, Iterator
from enum import Enum
from fractions import Fraction
from typing import Protocol

from bpe_core import _native
from bpe_core.clauses import Clauses
from bpe_core.errors import printable
from bpe_core.numbers.complex_numbers import Weight, as_complex, as_real
from bpe_core.numbers.rationals import format_exact
from bpe_core.runtime.portions import portions

_CLAUSES_PER_CHUNK = 100_000


class Spelling(Enum):
    """Of complex weights. Each counter reads only its own, so a file keeps the one that it had."""

    COMPETITION = "a+bi"
    GANAK = "a + bi"
    GPMC = "a b"


class Writable(Protocol):
    """What the text says of a problem."""

    clauses: Clauses
    num_variables: int
    show: tuple[int, ...] | None
    multiplier: Fraction

    @property
    def task(self) -> str: ...
    @property
    def _spelling(self) -> Spelling | None: ...
    def shown_weights(self) -> dict[int, Weight]: ...
    def literal_names(self) -> dict[str, int]: ...


def show_line(variables: Iterable[int]) -> Iterator[str]:
    """In pieces, as it may be very long."""
    yield "c p show "
    for portion in portions(variables):
        yield " ".join(map(str, portion)) + " "
    yield "0\n"


def _spelt(weight: Weight, spelling: Spelling | None) -> str:
    if spelling is None:
        return format_exact(as_real(weight))
    if spelling is Spelling.COMPETITION:
        return str(as_complex(weight))
    real, imag = format_exact(weight.real), format_exact(Fraction(weight.imag))
    return f"{real} + {imag}i" if spelling is Spelling.GANAK else f"{real} {imag}"


def dimacs_chunks(problem: Writable) -> Iterator[bytes]:
    clauses, weights = problem.clauses, problem.shown_weights()
    task, spelling = problem.task, problem._spelling
    if weights and spelling in (Spelling.GANAK, Spelling.GPMC):  # Their weight lines alone tell.
        task = "wmc" if problem.show is None else "pwmc"
    yield f"c t {task}\np cnf {problem.num_variables} {len(clauses)}\n".encode()
    if problem.show is not None:
        yield from map(str.encode, show_line(problem.show))
    # A comment that starts with a number is a directive to no counter, whatever the name is.
    names = sorted(problem.literal_names().items(), key=lambda pair: (abs(pair[1]), len(pair[0])))
    yield "".join(f"c {literal} {printable(name)}\n" for name, literal in names).encode()
    # Both literals, always: counters disagree on what a missing one weighs.
    for literal, weight in weights.items():
        yield f"c p weight {literal} {_spelt(weight, spelling)} 0\n".encode()
    for start in range(0, len(clauses), _CLAUSES_PER_CHUNK):
        offsets = clauses.offsets[start : start + _CLAUSES_PER_CHUNK + 1]
        yield _native.print_clauses(clauses.literals, offsets)
    if problem.multiplier != 1:
        yield f"c MUST MULTIPLY BY {format_exact(problem.multiplier)} 0\n".encode()
