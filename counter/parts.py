"""The independent parts of a residual, whose counts multiply."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct, mask_of
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from counter.decomposition import Decomposition
from counter.gates import Gates
from counter.graph import Graph, primal_graph

# Smaller components, and those past the largest few, are counted together.
_LEAST_PART = 30
_MOST_PARTS = 32
# No wider tree brings tables within reach.
MAX_WIDTH = 42
# With more clauses, the first step of a method that loops over them in Python takes too long.
MOST_CLAUSES_IN_PYTHON = 100_000


@dataclass(eq=False)
class Part:
    """A formula that methods work on, and what they have found out about it for each other."""

    residual: Residual
    # How often it stands in the whole formula.
    copies: int = 1
    # How many parts are still open while it is worked on, with itself and all copies.
    open_parts: int = 1
    trees: list[Decomposition] = field(default_factory=list)
    # For a question, a row for each copy with its variables. The first are those of the residual.
    twins: Ints | None = None
    _gates: Gates | None = None

    def gates(self, budget: Budget) -> Gates:
        self._gates = self._gates or Gates(self.residual, budget)
        return self._gates

    def extended(self, residual: Residual) -> "Part":
        """For a residual that has this one's variables, and then defined ones."""
        added = ((0, 0), (0, residual.num_variables - self.residual.num_variables))
        twins = None if self.twins is None else np.pad(self.twins, added)
        return Part(residual, self.copies, self.open_parts, twins=twins)

    @cached_property
    def graph(self) -> Graph:
        return primal_graph(self.residual.clauses, self.residual.num_variables)

    @property
    def narrowest_tree(self) -> Decomposition | None:
        return min(self.trees, key=lambda tree: tree.width, default=None)

    @property
    def countable_sets(self) -> list[Mask]:
        """The support, and with it the defined variables if there are any. Both count alike."""
        support, shown = self.residual.support, ~self.residual.hidden
        return [support] if (support == shown).all() else [support, shown]

    @property
    def is_too_wide(self) -> bool:
        """Whether the trees so far are of so little use that no later one will be of any."""
        most = max(MAX_WIDTH, self.residual.num_variables / 2)
        return bool(self.trees) and all(tree.width > most for tree in self.trees)


def independent_parts(
    residual: Residual, marked: Mask | None = None
) -> tuple[Residual, list[Part]]:
    """The count is the outside factor of the first, times the count of each copy of each part.

    With a mask, the copies are `marked` alike, and each part has its `twins`.
    """
    residual = residual.without_even_weights()
    if not residual.num_variables:
        return residual, []
    parts = [
        Part(
            part,
            len(twins),
            twins=None if marked is None else twins[:, np.searchsorted(twins[0], part.originals)],
        )
        for unique, twins in without_copies(residual, marked)
        for part in split(unique)
    ]
    parts.sort(key=lambda part: part.residual.num_variables)
    return residual, parts


def split(residual: Residual) -> list[Residual]:
    """The large components one by one, smallest first, after all the others as one."""
    roots = residual.components()
    sizes = np.bincount(roots)
    large = [
        root for root in np.argsort(sizes)[-_MOST_PARTS:].tolist() if sizes[root] >= _LEAST_PART
    ]
    masks = [~np.isin(roots, large), *(roots == root for root in large)]
    return [residual.part(mask) for mask in masks if mask.any()]


def without_copies(residual: Residual, marked: Mask | None = None) -> list[tuple[Residual, Ints]]:
    """Residuals with one of each set of equal large components, and the variables of each copy.

    Components are equal if they differ only in the numbers of their variables, not in their order.
    """
    roots = residual.components()
    sizes = np.bincount(roots)
    large = np.flatnonzero(sizes >= _LEAST_PART)
    alike = large[np.bincount(sizes[large])[sizes[large]] > 1]
    equals: dict[object, list[int]] = {}
    for root, form in _forms(residual, roots, np.isin(roots, alike), marked) if len(alike) else ():
        equals.setdefault(form, []).append(root)
    if len(equals) == len(alike):
        return [(residual, residual.originals[None])]
    members = np.argsort(roots, kind="stable")
    starts = np.cumsum(sizes) - sizes
    by_copies = {1: [np.flatnonzero(~np.isin(roots, alike))[None]]}
    for own in equals.values():
        rows = members[starts[own, None] + np.arange(sizes[own[0]])]
        by_copies.setdefault(len(own), []).append(rows)
    tables = [np.hstack(blocks) for _, blocks in sorted(by_copies.items())]
    return [
        (
            residual.part(mask_of(rows[0] + 1, len(roots))),
            residual.originals[rows[:, np.argsort(rows[0])]],
        )
        for rows in tables
        if rows.size
    ]


def _forms(
    residual: Residual, roots: Ints, chosen: Mask, marked: Mask | None
) -> Iterator[tuple[int, object]]:
    """For each chosen component: its root, and all that its count depends on."""
    indices = np.flatnonzero(chosen)
    indices = indices[np.argsort(roots[indices], kind="stable")]
    homes, originals = roots[indices], residual.originals[indices]
    places = np.zeros_like(roots)
    places[indices] = 1 + np.arange(len(indices)) - np.searchsorted(homes, homes)
    codes = residual.weights.codes
    marks = (chosen if marked is None else marked)[indices]
    variables = np.column_stack(
        (
            residual.roles[indices],
            residual.protected[indices],
            marks,
            codes(originals),
            codes(-originals),
        )
    )

    held = residual.clauses.select(residual.clauses.holding(chosen)).normalized()
    owners = roots[np.abs(held.literals[held.offsets[:-1]]) - 1]
    held = held.substitute(places)
    order = np.lexsort((held.fingerprints(), owners))
    held, owners = held.reordered(order), owners[order]

    names = distinct(homes)
    cuts = np.searchsorted(owners, names[1:])
    pieces = (
        np.split(variables, np.searchsorted(homes, names[1:])),
        np.split(held.sizes, cuts),
        np.split(held.literals, held.offsets[cuts]),
    )
    for root, *form in zip(names.tolist(), *pieces, strict=True):
        yield root, tuple(array.tobytes() for array in form)
