"""Formulas of small width and any size. Usage: python -m scripts.generators.narrow NAME N"""

import sys
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from random import Random

import numpy as np

from bpe import Problem

_WINDOW, _ROWS = 8, 6


def _with_a_positive_literal(scopes: Iterable[Sequence[int]], rng: Random) -> Problem:
    """A random clause over each scope, so that setting all variables true is a model."""
    return Problem([first, *(rng.choice((v, -v)) for v in others)] for first, *others in scopes)


def band(variables: int, rng: Random) -> Problem:
    """Two clauses of three literals in each window of consecutive variables."""
    windows = (range(first, first + _WINDOW) for first in range(1, variables - _WINDOW + 2))
    return _with_a_positive_literal((rng.sample(w, 3) for w in windows for _ in range(2)), rng)


def chain(variables: int, rng: Random) -> Problem:
    return _with_a_positive_literal((rng.sample((v, v + 1), 2) for v in range(1, variables)), rng)


def tree(variables: int, rng: Random) -> Problem:
    edges = (rng.sample((rng.randint(1, v), v + 1), 2) for v in range(1, variables))
    return _with_a_positive_literal(edges, rng)


def grid(variables: int, rng: Random) -> Problem:
    """A clause on each cell, the one below it and the one to its right."""
    cells = (v for v in range(1, variables - _ROWS + 1) if v % _ROWS)
    return _with_a_positive_literal((rng.sample((v, v + 1, v + _ROWS), 3) for v in cells), rng)


FAMILIES: dict[str, Callable[[int, Random], Problem]] = {
    make.__name__: make for make in (band, chain, tree, grid)
}
FORMS = ("plain", "shuffled", "projected", "weighted")


def generate(family: str, variables: int, form: str = "plain") -> Problem:
    """The projected form shows a random half of the variables."""
    rng = Random(family)
    clauses, numbers = FAMILIES[family](variables, rng).clauses, range(1, variables + 1)
    if form == "shuffled":
        images = np.array(rng.sample(numbers, variables), dtype=np.int32)
        return Problem(rng.sample(list(clauses.substitute(images)), len(clauses)), variables)
    if form == "weighted":
        shares = {v: Fraction(rng.randint(1, 999_999), 1_000_000) for v in numbers}
        return Problem(clauses, variables, weights=shares | {-v: 1 - p for v, p in shares.items()})
    show = rng.sample(numbers, variables // 2) if form == "projected" else None
    return Problem(clauses, variables, show=show)


if __name__ == "__main__":
    generate(sys.argv[1], int(sys.argv[2]), *sys.argv[3:]).write(sys.stdout)
