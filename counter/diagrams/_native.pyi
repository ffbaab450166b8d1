from collections.abc import Callable
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Bytes, Ints, Mask, NativeFormula

class Halt(Enum):
    NONE = 0
    TICKS = 1
    ROOM = 2

class Order(Enum):
    SHALLOW_FIRST = 0
    DEEP_FIRST = 1
    SHARED_FIRST = 2
    WIDE_SUMS_FIRST = 3
    NARROW_SUMS_FIRST = 4

class Circuit:
    def __init__(
        self, formula: NativeFormula, outputs: Ints, hidden: Mask, poll: Callable[[float], bool], /
    ) -> None: ...

class Builder:
    def __init__(
        self, circuit: Circuit, order: Order, poll: Callable[[float], bool], /
    ) -> None: ...
    def run(self, ticks: int, most_bytes: int, /) -> Halt: ...
    def leaves(self) -> NDArray[np.uint32]: ...
    def probability(self, weights: list[int], bits: int | None, /) -> tuple[int, int]: ...
    @property
    def steps_left(self) -> int: ...
    @property
    def is_false(self) -> bool: ...
    @property
    def ticks(self) -> int: ...
    @property
    def nodes(self) -> int: ...
    @property
    def bytes(self) -> int: ...

def order_by_ties(formula: NativeFormula, /) -> NDArray[np.uint32]: ...

class DiagramElimination:
    def __init__(
        self,
        formula: NativeFormula,
        roles: Bytes,
        weights: list[int],
        poll: Callable[[float], bool],
        /,
    ) -> None: ...
    def run(self, ticks: int, step_ticks: int, most_bytes: int, /) -> Halt: ...
    @property
    def bytes(self) -> int: ...
    @property
    def ticks(self) -> int: ...
    @property
    def steps_left(self) -> int: ...
    @property
    def count(self) -> int: ...
