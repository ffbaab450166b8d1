"""Makes very many draws under a bound, most of which fail, at far less cost than one by one.

Draws that begin alike go on as one branch. They arrive at random times, as a Poisson process, and a
branch lives while at least one draw is in it. It then needs one number: how many more are expected
after its first. This is the construction of A* sampling (Maddison, Tarlow and Minka, NIPS 2014).
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Bytes, Floats, Mask
from bpe_core.clauses import Clauses
from bpe_core.sat import CONFLICTS_BETWEEN_PAUSES, SatSolver
from counter.estimates.bounds import TICKS_PER_ARRAY, TICKS_PER_ENTRY, Bound, Factor, Work

# Bounds on the branches that go on together.
_MOST_BRANCHES, _MOST_BYTES = 2**14, 2**20
# Row b has bit b of each byte.
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little").astype(int)


class _Branches(NamedTuple):
    depth: int
    # A column for each branch, with the values so far as bits.
    values: Bytes
    expected: Floats


def passes(
    bound: Bound, draws: float, solver: SatSolver, rng: np.random.Generator
) -> Generator[Work, None, int]:
    """How many are models, of a Poisson number of draws with this mean."""
    depth, total = len(bound.variables), 0
    root = _Branches(0, np.zeros((depth // 8 + 1, 1), np.uint8), draws - rng.exponential(size=1))
    most = max(1, min(_MOST_BRANCHES, _MOST_BYTES // len(root.values)))
    stack = [root] if root.expected[0] > 0 else []
    while stack:
        at, values, expected = branches = stack.pop()
        if (size := len(expected)) > most:
            halves = (slice(size // 2), slice(size // 2, size))
            stack += [_Branches(at, values[:, half], expected[half]) for half in halves]
        elif size and at < depth:
            stack.append(_grown(branches, bound.factors[at], rng))
            yield len(bound.factors[at]) * (TICKS_PER_ARRAY + TICKS_PER_ENTRY * size)
        elif size:
            if not bound.is_sufficient:
                rows = np.unpackbits(values, axis=0, count=depth, bitorder="little").T.astype(bool)
                cubes = Clauses.from_values(rows, bound.variables)
                expected = expected[(yield from _have_models(cubes, solver))]
            total += len(expected) + int(rng.poisson(expected.sum()))
    return total


def _grown(branches: _Branches, factors: list[Factor], rng: np.random.Generator) -> _Branches:
    """A branch's first draw takes one value, or fails. The other value waits for a first one."""
    at, values, expected = branches
    logs = np.zeros((2, len(expected)))
    for factor in factors:
        logs += factor.logs.take(_columns(values, factor.places), axis=1)
    chances, pick = np.exp(logs), rng.random(len(expected))
    is_false = pick < chances[0]
    is_first = np.stack((is_false, ~is_false & (pick < chances[0] + chances[1])))
    left = chances * expected - ~is_first * rng.standard_exponential(chances.shape)
    false, true = map(np.flatnonzero, is_first | (left > 0))
    grown = values.take(np.concatenate((false, true)), axis=1)
    grown[at // 8, len(false) :] |= 1 << at % 8
    return _Branches(at + 1, grown, np.concatenate((left[0].take(false), left[1].take(true))))


def _columns(values: Bytes, places: list[int]) -> NDArray[np.intp]:
    """The bits at these places, as a number for each branch. It is looked up a byte at a time."""
    by_byte: dict[int, list[int]] = {}
    for bit, place in enumerate(places):
        by_byte.setdefault(place // 8, [0] * 8)[place % 8] = 1 << bit
    columns = np.zeros(values.shape[1], dtype=np.intp)
    for byte, worth in by_byte.items():
        columns += np.dot(worth, _BITS).take(values[byte])
    return columns


def _have_models(cubes: Clauses, solver: SatSolver) -> Generator[Work, None, Mask]:
    """The solver reports its own ticks."""
    answers = []
    for cube in cubes:
        while (answer := solver.solve(cube, CONFLICTS_BETWEEN_PAUSES)) is None:
            yield 0
        answers.append(answer)
        yield 0
    return np.array(answers)
