"""Keeps work on every variable to the limits, as a header of one line can declare 10**8 of them.

One call that makes so many Python objects looks at no limit. It also holds the GIL, so that not
even another thread can end it.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from bpe_core.arrays import Ints
from bpe_core.errors import MemoryLimitError
from bpe_core.runtime.budget import Budget

# A portion takes some milliseconds and a few megabytes.
_PORTION = 2**16
# In so many seconds some ten million numbers are listed.
_GRACE = 0.5
# An integer, and its place in a list.
BYTES_PER_LISTED = 40

_Item = TypeVar("_Item")


def check_room(variables: int, least_bytes_each: int, budget: Budget) -> None:
    """Give up at once on what cannot fit."""
    if variables > _PORTION and (needed := variables * least_bytes_each) > budget.spare_bytes():
        raise MemoryLimitError(
            f"no answer within the memory limit: {variables:,} variables need over "
            f"{needed >> 20:,} MB"
        )


def portions(items: Iterable[_Item]) -> Iterator[list[_Item]]:
    rest = iter(items)
    while portion := list(islice(rest, _PORTION)):
        yield portion


def paced(items: Iterable[_Item], budget: Budget) -> Iterator[_Item]:
    """The items, with a look at the limits after each whole portion."""
    for portion in portions(items):
        yield from portion
        if len(portion) == _PORTION:
            budget.check()


def one_to(last: int, budget: Budget) -> Ints:
    """Even filling an array takes seconds where the system is slow to hand out pages."""
    check_room(last, np.int32().nbytes, budget)
    numbers = np.empty(last, dtype=np.int32)
    for start in range(0, last, _PORTION):
        if start:
            budget.check()
        numbers[start : start + _PORTION] = np.arange(start, min(start + _PORTION, last)) + 1
    return numbers


def integers(array: Ints) -> Iterator[int]:
    """What `tolist` gives, made as it is asked for."""
    starts = range(0, len(array), _PORTION)
    return chain.from_iterable(array[start : start + _PORTION].tolist() for start in starts)


def in_result(array: Ints, budget: Budget) -> Iterator[int]:
    """For the best result so far, which is still wanted just after the time limit."""
    missing = max(0, _GRACE - budget.seconds_left)
    return paced(integers(array), budget.ending_early(-missing))
