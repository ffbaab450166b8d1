"""Random Bayesian networks in several encodings.

Usage: python -m scripts.generators.networks ENCODING NODES
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, count, pairwise, product
from random import Random
from typing import NamedTuple

from bpe import Problem

# cells: a defined variable for each cell of a table (Darwiche, 2002).
# coins: free variables that pick a state in each row (Sang, Beame and Kautz, 2005).
# shared: one variable for the cells of a table that have equal weights.
# ladder: as `cells`, with a sequential counter in place of the pairs of states.
ENCODINGS = ("cells", "coins", "shared", "ladder")


class Node(NamedTuple):
    # The variables of its states.
    states: range
    # For a state of each parent, the probability of each of its own.
    rows: dict[tuple[int, ...], list[Fraction]]


def random_network(rng: Random, size: int, most_states: int = 4, reach: int = 4) -> list[Node]:
    nodes: list[Node] = []
    for _ in range(size):
        first, near = nodes[-1].states.stop if nodes else 1, nodes[-reach:]
        states = range(first, first + rng.randint(2, most_states))
        parents = rng.sample(near, min(len(near), rng.choice((1, 2, 2, 3))))
        rows = {}
        for row in product(*(parent.states for parent in parents)):
            shares = rng.choices((0, 1, 2, 7), k=len(states))
            shares[rng.randrange(len(states))] += 1
            rows[row] = [Fraction(share, sum(shares)) for share in shares]
        nodes.append(Node(states, rows))
    return nodes


def encode(nodes: list[Node], encoding: str) -> Problem:
    """Its count under some states is their probability."""
    fresh = count(nodes[-1].states.stop)
    weights: dict[int, Fraction] = {}
    clauses: list[list[int]] = []
    for node in nodes:
        clauses += _exactly_one(node.states, fresh, encoding == "ladder")
        table = {"coins": _coins, "shared": _shared}.get(encoding, _cells)
        clauses += table(node, fresh, weights)
    return Problem(clauses, next(fresh) - 1, weights=weights)


def _exactly_one(states: range, fresh: Iterator[int], by_ladder: bool) -> Iterator[list[int]]:
    yield list(states)
    if not by_ladder:
        yield from ([-one, -other] for one, other in combinations(states, 2))
        return
    rungs = [next(fresh) for _ in states[1:]]
    for rung, (state, following) in zip(rungs, pairwise(states), strict=True):
        yield from ([-state, rung], [-rung, -following])
    yield from ([-rung, following] for rung, following in pairwise(rungs))


def _each_cell(node: Node) -> Iterator[tuple[list[int], Fraction]]:
    for row, shares in node.rows.items():
        yield from (([*row, state], p) for state, p in zip(node.states, shares, strict=True))


def _cells(node: Node, fresh: Iterator[int], weights: dict[int, Fraction]) -> Iterator[list[int]]:
    for cell, share in _each_cell(node):
        if not share:
            yield [-state for state in cell]
        elif share < 1:
            own = next(fresh)
            weights |= {own: share, -own: Fraction(1)}
            yield [own, *(-state for state in cell)]
            yield from ([-own, state] for state in cell)


def _shared(node: Node, fresh: Iterator[int], weights: dict[int, Fraction]) -> Iterator[list[int]]:
    coins: defaultdict[Fraction, int] = defaultdict(fresh.__next__)
    for cell, share in _each_cell(node):
        if share < 1:
            yield [*[coins[share] for _ in range(bool(share))], *(-state for state in cell)]
    for share, coin in coins.items():
        weights |= {coin: share, -coin: 1 - share}


def _coins(node: Node, fresh: Iterator[int], weights: dict[int, Fraction]) -> Iterator[list[int]]:
    for row, shares in node.rows.items():
        unless, left = [-state for state in row], Fraction(1)
        for state, share in zip(node.states, shares, strict=True):
            if share and share == left:
                yield [*unless, state]
            elif share:
                coin = next(fresh)
                weights |= {coin: share / left, -coin: 1 - share / left}
                yield [*unless, -coin, state]
                unless.append(coin)
            left -= share


if __name__ == "__main__":
    encode(random_network(Random(0), int(sys.argv[2])), sys.argv[1]).write(sys.stdout)
