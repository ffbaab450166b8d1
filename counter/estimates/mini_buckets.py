"""Plans the elimination of all variables with tables of bounded width.

A variable's bucket holds the clauses and earlier results that contain it. Where they have too many
variables together, it is parted into mini-buckets, which are eliminated apart (Dechter and Rish,
Journal of the ACM 50(2), 2003). Variables are numbered from 0 here.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

from bpe_core.arrays import Mask
from bpe_core.clauses import Clauses


@dataclass(eq=False)
class MiniBucket:
    """`rest` are the variables of its result: all that it holds but the one that it eliminates."""

    rest: set[int] = field(default_factory=set)
    clauses: list[list[int]] = field(default_factory=list)
    children: list["MiniBucket"] = field(default_factory=list)


def buckets(
    clauses: Clauses, counted: Mask, width: int
) -> Iterator[tuple[int, list[MiniBucket], int]]:
    """Each variable in its turn, its mini-buckets, and how many variables were looked at for them.

    Those that are not counted come first, and then always one with the fewest neighbours. No clause
    may be longer than the width.
    """
    holders: list[dict[MiniBucket | int, set[int]]] = [{} for _ in counted]
    listed = list(clauses)
    for index, clause in enumerate(listed):
        scope = {abs(literal) - 1 for literal in clause}
        for variable in scope:
            holders[variable][index] = scope

    def priority(variable: int) -> tuple[bool, int, int]:
        return bool(counted[variable]), len(set().union(*holders[variable].values())), variable

    current = {variable: priority(variable) for variable in range(len(counted))}
    queue = sorted(current.values())
    while queue:
        entry = heapq.heappop(queue)
        if current.get(variable := entry[-1]) != entry:
            continue
        del current[variable]
        minis: list[MiniBucket] = []
        for holder, scope in sorted(holders[variable].items(), key=lambda item: -len(item[1])):
            for member in scope:
                del holders[member][holder]
            mini = _roomiest(minis, scope - {variable}, width)
            if isinstance(holder, int):
                mini.clauses.append(listed[holder])
            else:
                mini.children.append(holder)
        for mini in minis:
            for neighbour in mini.rest:
                holders[neighbour][mini] = mini.rest
        seen = 0
        for neighbour in set().union(*(mini.rest for mini in minis)):
            current[neighbour] = priority(neighbour)
            heapq.heappush(queue, current[neighbour])
            seen += sum(map(len, holders[neighbour].values()))
        yield variable, minis or [MiniBucket()], seen


def _roomiest(minis: list[MiniBucket], others: set[int], width: int) -> MiniBucket:
    """Adds the variables to the mini-bucket that grows least by them, or else to a new one."""
    fitting = [mini for mini in minis if len(mini.rest | others) < width]
    if not fitting:
        minis.append(MiniBucket())
    chosen = min(fitting or minis[-1:], key=lambda mini: len(others - mini.rest))
    chosen.rest |= others
    return chosen
