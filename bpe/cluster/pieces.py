"""A problem as a tree of pieces, each the problem under a cube, and the jobs on a piece."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from bpe.plans import counting
from bpe_core.clauses import Clauses
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.formats.dimacs.reader import read_dimacs
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.numbers.rationals import integer_product, ratio
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from counter.components.subproblems import subproblems
from counter.options import SearchOptions
from counter.tally import Tally

Cube = tuple[int, ...]


class Piece:
    """Its count is its own job's, or the sum of all its parts' counts: whichever is known first.

    The parts' cubes share no assignment and miss none, and a count is set once. So however late or
    often an answer arrives, each model is in the root's count exactly once.
    """

    def __init__(self, cube: Cube = (), parent: "Piece | None" = None, share: float = 1) -> None:
        self.cube = cube
        self.tally: Tally | None = None
        self._parent = parent
        self._parts: list[Piece] = []
        self._share = share
        # Of the whole problem, about how much is counted within this piece.
        self.progress = 0.0

    @property
    def needed(self) -> bool:
        return all(piece.tally is None for piece in self._lineage())

    def cut(self, cubes: Sequence[Cube]) -> list["Piece"]:
        assert not self._parts
        self._parts = [Piece((*self.cube, *x), self, self._share / len(cubes)) for x in cubes]
        return self._parts

    def settle(self, tally: Tally) -> None:
        if not self.needed:
            return
        gain = self._share - self.progress
        for piece in self._lineage():
            piece.progress += gain
        self.tally, self._parts = tally, []
        if self._parent is not None:
            known = [part.tally for part in self._parent._parts if part.tally is not None]
            if len(known) == len(self._parent._parts):
                value = reduce(_add, (as_real(part.value) for part in known))
                self._parent.settle(Tally(value, any(part.satisfiable for part in known)))

    def _lineage(self) -> Iterator["Piece"]:
        piece: Piece | None = self
        while piece is not None:
            yield piece
            piece = piece._parent


def _add(left: Fraction, right: Fraction) -> Fraction:
    """As `+`, which would take quadratic time to reduce long fractions."""
    (a, b), (c, d) = left.as_integer_ratio(), right.as_integer_ratio()
    return ratio(integer_product([a, d]) + integer_product([c, b]), integer_product([b, d]))


def _under_cube(dimacs: bytes, cube: Cube, budget: Budget) -> Problem:
    diagnostics = Diagnostics("the reduced formula", strict=False)
    return read_dimacs([dimacs], diagnostics, budget).assuming(cube)


@dataclass(frozen=True)
class CountPiece:
    """Yields numerator, denominator and satisfiability: unpickling would reduce a `Fraction`."""

    source: bytes
    cube: Cube
    search: SearchOptions

    def __call__(self, budget: Budget) -> Iterator[tuple[int, int, bool]]:
        residual = Residual(_under_cube(self.source, self.cube, budget), budget)
        tally, _ = counting.count(residual, self.search, None, budget)
        yield *as_real(tally.value).as_integer_ratio(), tally.satisfiable


@dataclass(frozen=True)
class CutPiece:
    """Yields the cubes to add to the piece's own, which travel lighter than whole problems."""

    source: bytes
    cube: Cube
    parts: int

    def __call__(self, budget: Budget) -> Iterator[list[Cube]]:
        problem = _under_cube(self.source, self.cube, budget)
        cubes = []
        for part in subproblems(problem, self.parts, budget):
            units = part.clauses.literals[len(problem.clauses.literals) :]
            assert part.clauses == problem.clauses + Clauses.from_columns(units)
            cubes.append(tuple(units.tolist()))
        yield cubes
