"""Checks a certificate: the steps of preprocessing, and then the search on what they leave."""

import io
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from bpe_core.errors import InputError
from bpe_core.formats.source import whole_lines
from bpe_core.numbers.complex_numbers import as_real, product
from bpe_core.numbers.rationals import ratio
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from preproc.proof import _native
from preproc.proof.checker import State
from preproc.proof.form import CERTIFICATE, VERSION, digest
from preproc.proof.steps import RefutedError, read_header, read_numbers, steps_in


class Certified(NamedTuple):
    value: Fraction
    satisfiable: bool
    assumed: list[int]


def check_certificate(problem: Problem, chunks: Iterable[bytes], budget: Budget) -> Certified:
    """Raises `RefutedError` at the first step that does not hold."""
    text = _Text(chunks)
    lines = text.lines_before_search()
    first = next(lines, (1, b""))[1]
    if first.startswith(CERTIFICATE.magic.encode()) and b"\r" in first.rstrip():
        raise InputError("the lines end in CR alone; a certificate needs LF or CR LF", line=1)
    read_header(first, CERTIFICATE)
    assumed = read_numbers(_field(lines, "assume"), text.line, problem.num_inputs)
    problem = problem.assuming(assumed)
    if _field(lines, "input") != digest(problem, VERSION):
        raise RefutedError("the certificate is for another formula, show set or weights", text.line)
    state = State(problem, budget)
    for step in steps_in(lines, problem.num_variables, VERSION):
        state.apply(step)
    budget.progress.stage("replaying the search")
    count, satisfiable = _replay(state, text, budget)
    return Certified(as_real(product([count, state.outside_factor()])), satisfiable, assumed)


class _Text:
    """Line by line up to the search, and from there in pieces."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._pieces, self._piece = whole_lines(chunks), io.BytesIO()
        self.line = 0

    def lines_before_search(self) -> Iterator[tuple[int, bytes]]:
        for piece in self._pieces:
            self._piece = io.BytesIO(piece)
            for line in self._piece:
                self.line += 1
                if line.strip() == b"search":
                    return
                yield self.line, line
        if self.line:
            raise RefutedError("the certificate ends before its search")

    def rest(self) -> Iterator[bytes]:
        return chain([self._piece.read()], self._pieces)


def _field(lines: Iterator[tuple[int, bytes]], keyword: str) -> str:
    number, line = next(lines, (None, b""))
    found, _, rest = line.decode(errors="replace").partition(" ")
    if found != keyword:
        raise RefutedError(f"expected the line '{keyword}'", number)
    return rest.strip()


def _replay(state: State, text: _Text, budget: Budget) -> tuple[Fraction, bool]:
    """The count of the clauses. The search numbers their variables from 1, in order."""
    left = sorted({abs(literal) for clause in state.formula for literal in clause})
    numbers = {sign * old: sign * new for new, old in enumerate(left, 1) for sign in (1, -1)}
    binding = (clause for clause in state.formula if not any(-x in clause for x in clause))
    clauses = [[numbers[literal] for literal in clause] for clause in binding]
    variables, scales = [], []
    for variable in left:
        # Each model has one of the two weights, so their common denominator can be taken out.
        weights = [as_real(state.weight(literal)) for literal in (variable, -variable)]
        scales.append(scale := math.lcm(*(weight.denominator for weight in weights)))
        if_true, if_false = (f"{w.numerator * scale // w.denominator:x}" for w in weights)
        variables.append((state.is_counted(variable), variable in state.defined, if_true, if_false))
    reader = _native.Reader(clauses, variables, text.line, budget.check)
    try:
        for piece in text.rest():
            reader.read(piece)
    except _native.RefusalError as error:
        raise RefutedError(f"search: {error}", reader.line) from None
    if reader.result is None:
        raise RefutedError("the certificate ends before its line 'end'")
    count, satisfiable = reader.result
    return ratio(int(count, 16), as_real(product(scales)).numerator), satisfiable
