from collections.abc import Callable

from bpe_core.arrays import Bytes, NativeFormula
from counter.dnnf._native import Dnnf
from counter.domains.grouping import Grouping

class Search:
    def estimate(
        self, sample: int, most: float, ticks: int, poll: Callable[[], bool], /
    ) -> tuple[float, float, int] | None: ...
    def cut(self, wanted: int, poll: Callable[[], bool], /) -> int: ...
    def walk(
        self, ticks: int, poll: Callable[[], bool], /
    ) -> tuple[int, bool, float, int, int] | None: ...
    def take_dnnf(self) -> Dnnf: ...
    @property
    def recorded_bytes(self) -> int: ...

def load(
    formula: NativeFormula,
    grouping: Grouping,
    roles: Bytes,
    weights: list[int],
    records: bool,
    path: int,
    poll: Callable[[], bool],
    /,
) -> Search | None: ...
