from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Bytes, NativeFormula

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
    def run(self, ticks: int, step_ticks: int, most_bytes: int, /) -> bool: ...
    @property
    def ticks(self) -> int: ...
    @property
    def steps_left(self) -> int: ...
    @property
    def count(self) -> int: ...
