"""Clauses as two flat arrays."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bpe_core import _native
from bpe_core.arguments import Item, item_of, iterated, members_of
from bpe_core.arrays import Integers, Ints, Mask, NativeFormula, Offsets, distinct, mask_of
from bpe_core.errors import InputError
from bpe_core.limits import MAX_VARIABLES
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection
from bpe_core.wording import amount

# Clauses turned into Python lists at a time: bounds the memory that iteration takes.
_BATCH = 20_000

Fingerprints: TypeAlias = NDArray[np.uint64]


class Clauses:
    """An immutable list of clauses. Clause i is `literals[offsets[i]:offsets[i + 1]]`."""

    __slots__ = ("literals", "offsets")

    def __init__(self, literals: Integers, offsets: Integers) -> None:
        self.literals: Ints = np.ascontiguousarray(literals, dtype=np.int32)
        self.offsets: Offsets = np.ascontiguousarray(offsets, dtype=np.int64)
        self.literals.flags.writeable = self.offsets.flags.writeable = False

    @classmethod
    def of(
        cls, clauses: Iterable[Selection], look_up: Callable[[Item], int] | None = None
    ) -> "Clauses":
        """Check and pack lists of literals. `look_up` gives the literal of what is no number."""
        try:
            given = iterated(clauses, "lists of literals")
            rows = [list(x) if type(x) in (list, tuple) else members_of(x) for x in given]
            flat = list(chain.from_iterable(rows))
            if not set(map(type, flat)) <= {int}:
                rows = [[_number(item_of(x), look_up) for x in row] for row in rows]
                flat = list(chain.from_iterable(rows))
        except InputError as error:
            raise InputError(f"clauses: {error.cause}") from None
        if 0 in flat:
            raise InputError("0 is not a literal; leave it off the end of a clause")
        if max(map(abs, flat), default=0) > MAX_VARIABLES:
            raise InputError(f"a literal is past the limit of {MAX_VARIABLES:,} variables")
        sizes = np.array([len(row) for row in rows], dtype=np.int64)
        return cls.from_sizes(np.array(flat, dtype=np.int32), sizes)

    @classmethod
    def from_sizes(cls, literals: Integers, sizes: Integers) -> "Clauses":
        return cls(literals, np.concatenate(([0], np.cumsum(sizes, dtype=np.int64))))

    @classmethod
    def joined(cls, batches: Sequence["Clauses"]) -> "Clauses":
        """Of one batch or more."""
        literals = np.concatenate([batch.literals for batch in batches])
        return cls.from_sizes(literals, np.concatenate([batch.sizes for batch in batches]))

    @classmethod
    def from_columns(cls, *columns: Integers) -> "Clauses":
        """Clauses of one size: the i-th holds the i-th literal of each column."""
        literals = np.column_stack(columns).ravel()
        return cls(literals, np.arange(0, len(literals) + 1, len(columns)))

    @classmethod
    def from_values(cls, rows: Mask, variables: Ints) -> "Clauses":
        """For each row of values of the variables, the literals that are true."""
        literals = np.where(rows, variables, -variables).ravel()
        return cls(literals, len(variables) * np.arange(len(rows) + 1))

    @property
    def sizes(self) -> Offsets:
        return np.diff(self.offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, position: int) -> list[int]:
        position = range(len(self))[position]
        clause: list[int] = self.literals[
            self.offsets[position] : self.offsets[position + 1]
        ].tolist()
        return clause

    def __iter__(self) -> Iterator[list[int]]:
        return chain.from_iterable(self.batches())

    def __add__(self, other: "Clauses") -> "Clauses":
        return Clauses(
            np.concatenate((self.literals, other.literals)),
            np.concatenate((self.offsets, other.offsets[1:] + len(self.literals))),
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Clauses)
            and np.array_equal(self.offsets, other.offsets)
            and np.array_equal(self.literals, other.literals)
        )

    def __repr__(self) -> str:
        if len(self.literals) < 100:
            return f"Clauses.of({list(self)})"
        return f"<{amount(len(self), 'clause')}>"

    def batches(self) -> Iterator[list[list[int]]]:
        """The clauses as lists, some thousands at a time."""
        for start in range(0, len(self), _BATCH):
            offsets = self.offsets[start : start + _BATCH + 1]
            literals = self.literals[offsets[0] : offsets[-1]].tolist()
            yield [literals[low:high] for low, high in pairwise((offsets - offsets[0]).tolist())]

    def by_size(self, least: int, most: int) -> Iterator[Ints]:
        """The clauses of each size in that range as the rows of a matrix, the longest first."""
        sizes = self.sizes
        present = np.flatnonzero(np.bincount(sizes[(sizes >= least) & (sizes <= most)]))
        for size in reversed(present.tolist()):
            yield self.literals[self.offsets[:-1][sizes == size, None] + np.arange(size)]

    def select(self, keep: Mask) -> "Clauses":
        sizes = self.sizes
        return Clauses.from_sizes(self.literals[np.repeat(keep, sizes)], sizes[keep])

    def reordered(self, order: Integers) -> "Clauses":
        sizes = self.sizes[order]
        shifts = np.repeat(self.offsets[order] - (np.cumsum(sizes) - sizes), sizes)
        return Clauses.from_sizes(self.literals[np.arange(len(shifts)) + shifts], sizes)

    def holding(self, variables: Mask) -> Mask:
        """Which clauses hold one of the selected variables."""
        return self.with_any(variables[np.abs(self.literals) - 1])

    def with_any(self, marks: Mask) -> Mask:
        """Which clauses have a marked literal. There is a mark for each of `literals`."""
        seen = np.concatenate(([0], np.cumsum(marks)))
        return np.diff(seen[self.offsets]) > 0

    def substitute(self, images: Integers) -> "Clauses":
        """Replace each variable v by the literal `images[v - 1]`."""
        # A negative literal indexes the table from its end.
        table = np.concatenate(([0], images, -images[::-1])).astype(np.int32)
        return Clauses(table[self.literals], self.offsets)

    def propagated(self, num_variables: int, budget: Budget) -> "Clauses":
        """Equivalent clauses whose units are propagated. A conflict leaves an empty clause."""
        return Clauses(*_native.propagate(self.native(num_variables), budget.poll))

    def normalized(self) -> "Clauses":
        """Without tautologies and repeated literals. Each clause is ordered by variable."""
        codes = 2 * np.abs(self.literals, dtype=np.int64) + (self.literals < 0)
        keys = distinct(np.repeat(np.arange(len(self)) << 32, self.sizes) | codes)
        rows, variables = keys >> 32, (keys & 0xFFFFFFFF) >> 1
        ordered = Clauses.from_sizes(
            np.where(keys & 1, -variables, variables), np.bincount(rows, minlength=len(self))
        )
        tautologies = rows[1:][keys[1:] >> 1 == keys[:-1] >> 1]
        return ordered.select(~mask_of(tautologies + 1, len(self))) if len(tautologies) else ordered

    def fingerprints(self) -> Fingerprints:
        """A hash of each clause, whatever the order of its literals. Stored proofs rely on it."""
        mixed = self.literals.astype(np.uint64)
        for _ in range(3):
            mixed *= np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(29)
        sums = np.concatenate((np.zeros(1, dtype=np.uint64), np.cumsum(mixed)))
        return np.diff(sums[self.offsets])

    def text(self, keyword: bytes) -> bytes:
        """A line for each clause: the keyword, the literals and 0."""
        lines = _native.print_clauses(self.literals, self.offsets)
        return lines and keyword + b" " + lines[:-1].replace(b"\n", b"\n%s " % keyword) + b"\n"

    def occurrences(self, num_variables: int) -> Integers:
        """How often each variable occurs."""
        return np.bincount(np.abs(self.literals), minlength=num_variables + 1)[1:]

    def native(self, num_variables: int) -> NativeFormula:
        return self.literals, self.offsets, num_variables


def _number(item: Item, look_up: Callable[[Item], int] | None) -> int:
    if isinstance(item, int):
        return item
    if look_up is not None:
        return look_up(item)
    if isinstance(item, str) or isinstance(item.key, str):
        name = item if isinstance(item, str) else item.key
        raise InputError(f"{name!r} is no number; for names, give them to Problem as names=")
    return item.key if item.value else -item.key
