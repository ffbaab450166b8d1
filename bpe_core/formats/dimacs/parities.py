"""XOR lines as clauses.

A long one is cut into pieces by new variables, each the parity of three others, so every model
extends to them in exactly one way. Proofs refer to these clauses, so their form must stay: a line's
variables wait in a queue, in order. While it has over four, the first three leave it, and their
new variable joins its end. What remains is the last piece.
"""

from itertools import product

import numpy as np

from bpe_core.arrays import Ints, Offsets
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError, MemoryLimitError
from bpe_core.limits import MAX_LITERALS, MAX_PARITY_VARIABLES, MAX_VARIABLES
from bpe_core.runtime.budget import Budget

# A piece of n literals takes 2^(n - 1) clauses; smaller pieces take more variables.
_PIECE = 4
_LITERALS_PER_PIECE = _PIECE * 2 ** (_PIECE - 1)
_BYTES_PER_PIECE = 4 * _LITERALS_PER_PIECE + 8 * 2 ** (_PIECE - 1)  # literals and offsets
# By the size of a piece: each clause rules out one assignment with an even number of true literals.
_SIGNS = {
    size: np.array([x for x in product((1, -1), repeat=size) if x.count(-1) % 2 == 0], np.int32)
    for size in range(1, _PIECE + 1)
}


def with_parities(
    clauses: Clauses, parities: Clauses, num_variables: int, budget: Budget
) -> tuple[Clauses, int]:
    """Add that each row has an odd number of true literals. Also gives the new variable total."""
    rows, is_contradictory = _simplified(parities)
    helpers = np.maximum(rows.sizes - _PIECE + 1, 0) // (_PIECE - 2)
    total = int(helpers.sum())
    _check_limits(int(rows.sizes.max(initial=0)), total, num_variables, budget)
    if is_contradictory:
        clauses += Clauses.of([[]])
    return _with_pieces(
        clauses, _pieces(rows, helpers, num_variables), budget
    ), num_variables + total


def _with_pieces(clauses: Clauses, pieces: Clauses, budget: Budget) -> Clauses:
    """The smallest pieces first. The clauses are many, so they are written once, in place."""
    groups = [(pieces.select(pieces.sizes == size), signs) for size, signs in _SIGNS.items()]
    start, row = len(clauses.literals), len(clauses.offsets)
    literals = np.empty(start + sum(len(group) * signs.size for group, signs in groups), np.int32)
    offsets = np.empty(row + sum(len(group) * len(signs) for group, signs in groups), np.int64)
    literals[:start], offsets[:row] = clauses.literals, clauses.offsets
    for group, signs in groups:
        budget.check()
        end, last = start + len(group) * signs.size, row + len(group) * len(signs)
        size = signs.shape[1]
        target = literals[start:end].reshape(-1, *signs.shape)
        np.multiply(group.literals.reshape(-1, 1, size), signs, out=target)
        offsets[row:last] = size
        np.cumsum(offsets[row - 1 : last], out=offsets[row - 1 : last])
        start, row = end, last
    return Clauses(literals, offsets)


def _simplified(parities: Clauses) -> tuple[Clauses, bool]:
    """Ordered rows without pairs, in which only the first literal may be negative.

    Empty rows are dropped; the flag tells whether one of them was false.
    """
    keys = np.repeat(np.arange(len(parities)) << 32, parities.sizes)
    negated = np.bincount(keys[parities.literals < 0] >> 32, minlength=len(parities)) % 2 == 1
    keys |= np.abs(parities.literals)
    keys.sort()
    if (repeats := keys[1:] == keys[:-1]).any():
        starts = np.flatnonzero(np.concatenate(([True], ~repeats, [True])))
        keys = keys[starts[:-1][np.diff(starts) % 2 == 1]]
    offsets = np.searchsorted(keys, np.arange(len(parities) + 1) << 32)
    literals, is_empty = keys.astype(np.int32), np.diff(offsets) == 0
    literals[offsets[:-1][negated & ~is_empty]] *= -1
    rows = Clauses.from_sizes(literals, np.diff(offsets)[~is_empty])
    return rows, bool((is_empty & ~negated).any())


def _check_limits(longest: int, helpers: int, num_variables: int, budget: Budget) -> None:
    if longest > MAX_PARITY_VARIABLES:
        raise InputError(
            f"an XOR line of {longest:,} variables is past the limit of {MAX_PARITY_VARIABLES:,}"
        )
    if num_variables + helpers > MAX_VARIABLES:
        raise InputError(f"the XOR lines need more than the limit of {MAX_VARIABLES:,} variables")
    if helpers * _LITERALS_PER_PIECE > MAX_LITERALS:
        raise InputError(f"the XOR lines need more than the limit of {MAX_LITERALS:,} literals")
    if helpers * _BYTES_PER_PIECE > budget.spare_bytes():
        raise MemoryLimitError("the clauses of the XOR lines do not fit the memory limit")


def _pieces(rows: Clauses, helpers: Offsets, num_variables: int) -> Clauses:
    """The pieces of all rows, in the order in which they leave the queues."""
    owners = np.repeat(np.arange(len(rows)), helpers)
    new: Ints = np.arange(num_variables + 1, num_variables + len(owners) + 1, dtype=np.int32)
    # All that ever waits in a queue: a row, then its new variables.
    queues = np.insert(rows.literals, rows.offsets[1:][owners], new)
    before = np.cumsum(helpers) - helpers
    ranks = np.arange(len(owners)) - before[owners]
    cuts = (rows.offsets[:-1] + before)[owners] + (_PIECE - 1) * (ranks + 1)
    sizes = np.full(len(rows) + len(owners), _PIECE)
    sizes[np.cumsum(helpers + 1) - 1] = rows.sizes - (_PIECE - 2) * helpers
    return Clauses.from_sizes(np.insert(queues, cuts, -new), sizes)
