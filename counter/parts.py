"""The independent parts of a residual, whose counts multiply."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bpe_core.arrays import Ints, Mask
from bpe_core.residual import Residual
from counter.decomposition import Decomposition
from counter.graph import Graph, primal_graph

# Smaller components, and those past the largest few, are counted together.
_LEAST_PART = 30
_MOST_PARTS = 32


@dataclass(eq=False)
class Part:
    """A formula that methods work on, and what they have found out about it for each other."""

    residual: Residual
    # How often it stands in the whole formula.
    copies: int = 1
    # How many parts are still open while it is worked on, with itself and all copies.
    open_parts: int = 1
    trees: list[Decomposition] = field(default_factory=list)

    @cached_property
    def graph(self) -> Graph:
        return primal_graph(self.residual.clauses, self.residual.num_variables)

    @property
    def narrowest_tree(self) -> Decomposition | None:
        return min(self.trees, key=lambda tree: tree.width, default=None)


def independent_parts(residual: Residual) -> tuple[Residual, list[Part]]:
    """The count is the outside factor of the first, times the count of each copy of each part."""
    residual = residual.without_even_weights()
    if not residual.num_variables:
        return residual, []
    parts = [
        Part(part, copies)
        for distinct, copies in without_copies(residual)
        for part in split(distinct)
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


def without_copies(residual: Residual) -> list[tuple[Residual, int]]:
    """Residuals and the powers of their counts, with one of each set of equal large components.

    Components are equal if they differ only in the numbers of their variables, not in their order.
    """
    roots = residual.components()
    sizes = np.bincount(roots)
    large = np.flatnonzero(sizes >= _LEAST_PART)
    alike = large[np.bincount(sizes[large])[sizes[large]] > 1]
    if not len(alike):
        return [(residual, 1)]
    powers = np.ones_like(sizes)
    powers[alike] = 0
    first_with: dict[object, int] = {}
    for root, form in _forms(residual, roots, np.isin(roots, alike)):
        powers[first_with.setdefault(form, root)] += 1
    if powers.all():
        return [(residual, 1)]
    by_variable = powers[roots]
    return [(residual.part(by_variable == n), n) for n in sorted(set(by_variable.tolist()) - {0})]


def _forms(residual: Residual, roots: Ints, chosen: Mask) -> Iterator[tuple[int, object]]:
    """For each chosen component: its root, and all that its count depends on."""
    variables: defaultdict[int, list[object]] = defaultdict(list)
    clauses: defaultdict[int, list[tuple[int, ...]]] = defaultdict(list)
    places = np.zeros_like(roots)
    for index in np.flatnonzero(chosen).tolist():
        own, original = variables[int(roots[index])], int(residual.originals[index])
        weights = residual.weights.get(original), residual.weights.get(-original)
        own.append((int(residual.roles[index]), weights))
        places[index] = len(own)
    held = residual.clauses.select(residual.clauses.holding(chosen))
    homes = roots[np.abs(held.literals[held.offsets[:-1]]) - 1].tolist()
    for root, clause in zip(homes, held.substitute(places), strict=True):
        clauses[root].append(tuple(sorted(clause)))
    return ((root, (tuple(own), frozenset(clauses[root]))) for root, own in variables.items())
