"""Narrow projected formulas whose hidden variables form one connected whole.

Usage: python -m scripts.generators.frontiers ROWS COLUMNS
"""

import sys
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from random import Random

from bpe import Problem

Edge = tuple[int, int]
# For each state and bit, the states that may follow.
Moves = list[tuple[list[int], list[int]]]


def grid_edges(rows: int, columns: int) -> list[Edge]:
    """Between nodes that are numbered from 1 along the shorter side, and in that order."""
    width, total = min(rows, columns), rows * columns
    steps = ((v, v + step) for v in range(1, total) for step in (1, width))
    return [(a, b) for a, b in steps if b <= total and (b - a == width or a % width)]


def cut_off(edges: Sequence[Edge], working: Fraction = Fraction(7, 8)) -> Problem:
    """The chance that no working path joins the first node to the last.

    A hidden variable for each node says that it is on the side of the first (Dueñas-Osorio, Meel,
    Paredes and Vardi, AAAI 2017).
    """
    nodes = max(map(max, edges))
    show = range(nodes + 1, nodes + len(edges) + 1)
    clauses = [[1], [-nodes]]
    for edge, (a, b) in zip(show, edges, strict=True):
        clauses += [[-edge, -a, b], [-edge, a, -b]]
    weights = dict.fromkeys(show, working) | {-edge: 1 - working for edge in show}
    return Problem(clauses, show=show, weights=weights)


def random_automaton(rng: Random, states: int) -> Moves:
    def some() -> list[int]:
        return rng.sample(range(states), rng.randint(1, 2))

    return [(some(), some()) for _ in range(states)]


def words(moves: Moves, accepting: set[int], length: int) -> Problem:
    """The words of bits that lead from state 0 to an accepting one. The run is hidden."""

    def at(step: int, state: int) -> int:
        return 1 + length + step * len(moves) + state

    clauses = [[at(0, 0)], *([-at(length, q)] for q in range(len(moves)) if q not in accepting)]
    for step in range(length):
        for state, by_bit in enumerate(moves):
            for other_bit, later in zip((step + 1, -step - 1), by_bit, strict=True):
                clauses.append([-at(step, state), other_bit, *(at(step + 1, q) for q in later)])
    return Problem(clauses, at(length, len(moves) - 1), show=range(1, length + 1))


def count_words(moves: Moves, accepting: set[int], length: int) -> int:
    """By the subset construction."""
    counts = Counter([frozenset([0])])
    for _ in range(length):
        counts, before = Counter[frozenset[int]](), counts
        for states, count in before.items():
            for bit in (0, 1):
                counts[frozenset(q for state in states for q in moves[state][bit])] += count
    return sum(count for states, count in counts.items() if states & accepting)


if __name__ == "__main__":
    cut_off(grid_edges(int(sys.argv[1]), int(sys.argv[2]))).write(sys.stdout)
