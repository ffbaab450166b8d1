from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Bytes, Ints, Mask, NativeClauses, NativeFormula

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
    def answer(self) -> tuple[int, bool] | None: ...
    @property
    def progress(self) -> float: ...
    @property
    def evictions(self) -> int: ...

class ComponentSearch:
    def __init__(
        self,
        shared: SharedCount,
        formula: NativeFormula,
        roles: Bytes,
        weights: list[int],
        priorities: NDArray[np.float64],
        learnt_clauses: int,
        poll: Callable[[float], bool],
        /,
    ) -> None: ...
    def run(self, ticks: int, /) -> None: ...
    def start_recording(self) -> None: ...
    def take_dnnf(self) -> Dnnf: ...
    def fork(self, cube: Ints, /) -> tuple[int, int] | None: ...
    @property
    def recorded_bytes(self) -> int: ...
    @property
    def ticks(self) -> int: ...
    @property
    def decisions(self) -> int: ...
    @property
    def conflicts(self) -> int: ...
    @property
    def cache_hits(self) -> int: ...

# P, N if there is one, and the kind of each variable of P.
_Pair: TypeAlias = tuple[NativeFormula, NativeFormula | None, Bytes]

class HiddenCircuit:
    def __init__(
        self,
        formula: NativeFormula,
        order: Ints,
        derivable: Mask,
        ticks: int,
        poll: Callable[[float], bool],
        /,
    ) -> None: ...
    def outputs(self) -> Bytes: ...
    def encode(self, negated: bool, /) -> NativeClauses: ...
    @property
    def num_constraints(self) -> int: ...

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
        poll: Callable[[float], bool],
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
        poll: Callable[[float], bool],
        /,
    ) -> None: ...

def count_by_buckets(
    formula: NativeFormula,
    num_hidden: int,
    weights: list[int],
    modulus: int,
    poll: Callable[[float], bool],
    /,
) -> int | None: ...

class CubeSearch(DisjointSearch):
    def __init__(
        self,
        pair: _Pair,
        weights: list[int],
        shrinking: bool,
        cubes: bool,
        poll: Callable[[float], bool],
        /,
    ) -> None: ...
    @property
    def quality(self) -> float: ...
    @property
    def most_clauses(self) -> int: ...

class Dnnf:
    def count(self, weights: list[int], poll: Callable[[float], bool], /) -> int: ...
    def marginals(
        self, weights: list[int], poll: Callable[[float], bool], /
    ) -> tuple[int, list[int]]: ...
    def encode(self, shown: Mask, poll: Callable[[float], bool], /) -> NativeClauses: ...

class DnnfText:
    def __init__(self, dnnf: Dnnf, names: Ints, units: Ints, /) -> None: ...
    def next(self) -> bytes: ...
    @property
    def num_nodes(self) -> int: ...
    @property
    def num_arcs(self) -> int: ...
