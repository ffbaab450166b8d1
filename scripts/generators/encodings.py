"""Everyday encodings, each with its count in closed form.

Usage: python -m scripts.generators.encodings NAME
"""

import sys
from collections.abc import Callable
from itertools import combinations
from math import comb
from random import Random

from pysat.card import CardEnc, EncType

from bpe import Problem

Counted = tuple[Problem, int]


def sequential_counter(inputs: int = 100, most: int = 10) -> Counted:
    shown = list(range(1, inputs + 1))
    encoded = CardEnc.atmost(shown, most, encoding=EncType.seqcounter)
    return Problem(encoded.clauses, show=shown), sum(comb(inputs, k) for k in range(most + 1))


def sorting_network(inputs: int = 32, exactly: int = 8) -> Counted:
    shown = list(range(1, inputs + 1))
    encoded = CardEnc.equals(shown, exactly, encoding=EncType.sortnetwrk)
    return Problem(encoded.clauses, show=shown), comb(inputs, exactly)


def pairwise(inputs: int = 500) -> Counted:
    return Problem(combinations(range(-inputs, 0), 2)), inputs + 1


def long_clauses(clauses: int = 10, size: int = 100, variables: int = 300) -> Counted:
    """Counted by inclusion and exclusion over the clauses that are false."""
    rng = Random(0)
    rows = [rng.sample(range(1, variables + 1), size) for _ in range(clauses)]
    total = sum(
        (-1) ** k * 2 ** (variables - len(set().union(*false)))
        for k in range(clauses + 1)
        for false in combinations(rows, k)
    )
    return Problem(rows, variables), total


def band(variables: int = 100_000, width: int = 7) -> Counted:
    """No run of `width` + 1 variables is all false."""
    counts = [2**length for length in range(width + 1)]
    for _ in range(variables - width):
        counts = [*counts[1:], sum(counts)]
    rows = (range(first, first + width + 1) for first in range(1, variables - width + 1))
    return Problem(rows), counts[-1]


ENCODINGS: dict[str, Callable[[], Counted]] = {
    make.__name__: make
    for make in (sequential_counter, sorting_network, pairwise, long_clauses, band)
}

if __name__ == "__main__":
    ENCODINGS[sys.argv[1]]()[0].write(sys.stdout)
