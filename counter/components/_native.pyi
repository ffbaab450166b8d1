from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Bytes, Ints, NativeFormula
from counter.dnnf._native import Dnnf

class SharedCount:
    def __init__(
        self,
        num_variables: int,
        entropy: NDArray[np.uint64],
        cache_bytes: int,
        threads: int,
        spare_tasks: int,
        /,
    ) -> None: ...
    @property
    def answer(self) -> tuple[int, bool, int] | None: ...
    @property
    def evictions(self) -> int: ...

class ComponentSearch:
    def __init__(
        self,
        shared: SharedCount,
        formula: NativeFormula,
        roles: Bytes,
        weights: list[int],
        imaginary: list[int],
        priorities: NDArray[np.float64],
        learnt_clauses: int,
        small: tuple[int, int, int, int, int, int, bool],
        poll: Callable[[], bool],
        /,
    ) -> None: ...
    def run(self, ticks: int, /) -> None: ...
    def start_recording(self) -> None: ...
    def start_logging(self) -> None: ...
    def take_log(self) -> bytes: ...
    def take_dnnf(self) -> Dnnf: ...
    def fork(self, cube: Ints, /) -> tuple[int, int] | None: ...
    @property
    def recorded_bytes(self) -> int: ...
    @property
    def has_task(self) -> bool: ...
    @property
    def ticks(self) -> int: ...
    @property
    def decisions(self) -> int: ...
    @property
    def conflicts(self) -> int: ...
    @property
    def cache_hits(self) -> int: ...
