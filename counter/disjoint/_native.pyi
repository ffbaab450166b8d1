from collections.abc import Callable
from typing import TypeAlias

from bpe_core.arrays import Bytes, NativeClauses, NativeFormula

# P, N if there is one, and the kind of each variable of P.
_Pair: TypeAlias = tuple[NativeFormula, NativeFormula | None, Bytes]

class DisjointSearch:
    def run(self, ticks: int | None) -> tuple[int, bool] | None: ...
    def take_cubes(self) -> NativeClauses: ...
    def take_trace(self) -> list[tuple[str, int, int, bool]]: ...
    @property
    def progress(self) -> float: ...
    @property
    def cubes(self) -> int: ...
    @property
    def decisions(self) -> int: ...
    @property
    def conflicts(self) -> int: ...

class DualSearch(DisjointSearch):
    def __init__(
        self,
        pair: _Pair,
        weights: list[int],
        blocking: bool,
        max_discount: int,
        cubes: bool,
        trace: bool,
        poll: Callable[[], bool],
        /,
    ) -> None: ...

class ChronoSearch(DisjointSearch):
    def __init__(
        self,
        pair: _Pair,
        weights: list[int],
        strength: int,
        cubes: bool,
        trace: bool,
        poll: Callable[[], bool],
        /,
    ) -> None: ...

class CubeSearch(DisjointSearch):
    def __init__(
        self,
        pair: _Pair,
        weights: list[int],
        shrinking: bool,
        cubes: bool,
        poll: Callable[[], bool],
        /,
    ) -> None: ...
    @property
    def quality(self) -> float: ...
    @property
    def most_clauses(self) -> int: ...
