from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Bytes, NativeFormula

class ComponentSearch:
    def __init__(
        self,
        formula: NativeFormula,
        roles: Bytes,
        weights: list[int],
        priorities: NDArray[np.float64],
        cache_bytes: int,
        learnt_clauses: int,
        poll: Callable[[float], bool],
        /,
    ) -> None: ...
    def run(self, ticks: int | None) -> tuple[int, bool] | None: ...
    @property
    def progress(self) -> float: ...
    @property
    def decisions(self) -> int: ...
    @property
    def conflicts(self) -> int: ...
    @property
    def cache_hits(self) -> int: ...
    @property
    def evictions(self) -> int: ...
