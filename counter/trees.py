"""The calls of goatd, and the depths in its trees. A child process loads this, but not NumPy."""

import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

if TYPE_CHECKING:
    import goatd

# The arguments of one call of goatd.
Call: TypeAlias = dict[str, Any]

# Past this width, least fill first takes far longer than least degree first.
_MOST_WIDTH_FOR_FILL = 150


class PlainTree(NamedTuple):
    """A tree of goatd that can be pickled."""

    treewidth: int
    bags: list[list[int]]
    edges: list[tuple[int, int]]


Tree: TypeAlias = "PlainTree | goatd.TreeDecomposition"


def narrowest(
    num_vertices: int, ends: list[list[int]], calls: Sequence[Call], seconds: float
) -> tuple[Tree, bool]:
    """The best tree that the calls find in so many seconds, and whether they were cut short."""
    import goatd

    graph = goatd.Graph(num_vertices, list(zip(*ends, strict=True)))
    # goatd hurries from its deadline on, and stops at twice that.
    deadline = time.monotonic() + seconds / 2

    def tree_by(call: Call) -> "goatd.TreeDecomposition":
        left: Call = {"budget_ms": max(1, int(1000 * (deadline - time.monotonic())) + 1)}
        return goatd.decompose(graph, **call, **({} if "steps" in call else left))

    best = tree_by(calls[0])
    for call in calls[1:]:
        is_of_use = call["order"] != "minfill" or 2 < best.treewidth <= _MOST_WIDTH_FOR_FILL
        if is_of_use and time.monotonic() < deadline:
            best = min(tree_by(call), best, key=lambda tree: tree.treewidth)
    return best, time.monotonic() >= deadline


def narrowest_as_plain(*arguments: Any) -> PlainTree:
    tree, _ = narrowest(*arguments)
    return PlainTree(tree.treewidth, tree.bags, tree.edges)


def depths(tree: Tree, num_vertices: int, from_end: bool) -> list[int]:
    """For each vertex, how far its first bag is from the centre of its tree or an end, from 1."""
    bags, neighbours, found = tree.bags, _neighbours(tree), [0] * num_vertices
    for rooted in _each_tree(neighbours):
        parents = _rooted_at(_centre(bags, rooted), neighbours)
        if from_end:
            parents = _rooted_at(next(reversed(parents)), neighbours)
        levels = {-1: 0}
        for bag, parent in parents.items():
            new = [vertex for vertex in bags[bag] if not found[vertex]]
            levels[bag] = levels[parent] + bool(new)
            for vertex in new:
                found[vertex] = levels[bag]
    return found


def depths_by_halving(tree: Tree, num_vertices: int) -> list[int]:
    """The same in the centroid decomposition, where each piece is again cut at its own centre."""
    bags, neighbours, found = tree.bags, _neighbours(tree), [0] * num_vertices
    pieces = [(next(iter(rooted)), 1) for rooted in _each_tree(neighbours)]
    for start, depth in pieces:
        centre = _centre(bags, _rooted_at(start, neighbours))
        for vertex in bags[centre]:
            found[vertex] = found[vertex] or depth
        for other in neighbours[centre]:
            neighbours[other].remove(centre)
            pieces.append((other, depth + 1))
    return found


def _neighbours(tree: Tree) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in tree.bags]
    for one, other in tree.edges:
        neighbours[one].append(other)
        neighbours[other].append(one)
    return neighbours


def _each_tree(neighbours: list[list[int]]) -> Iterator[dict[int, int]]:
    """Of a forest, as `_rooted_at` gives it."""
    seen: set[int] = set()
    for start in range(len(neighbours)):
        if start not in seen:
            seen.update(parents := _rooted_at(start, neighbours))
            yield parents


def _rooted_at(root: int, neighbours: list[list[int]]) -> dict[int, int]:
    """Each bag's parent, parents first."""
    order, parents = [root], {root: -1}
    for bag in order:
        for other in neighbours[bag]:
            if other != parents[bag]:
                parents[other] = bag
                order.append(other)
    return parents


def _centre(bags: list[list[int]], parents: dict[int, int]) -> int:
    """The bag that leaves at most half of the vertices on any side."""
    below = {
        bag: len(set(bags[bag]).difference(bags[parent] if parent >= 0 else ()))
        for bag, parent in parents.items()
    }
    for bag, parent in reversed(parents.items()):
        if parent >= 0:
            below[parent] += below[bag]
    total = next(iter(below.values()))
    return next(bag for bag in reversed(parents) if 2 * below[bag] >= total)
