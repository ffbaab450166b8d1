from collections.abc import Callable

from bpe_core.arrays import Ints, Mask, NativeFormula
from counter.dnnf._native import Dnnf

BYTES_PER_BLOCK: int

class Simulator:
    def __init__(
        self,
        formula: NativeFormula,
        outputs: Ints,
        pivots: Ints,
        pivot_rows: NativeFormula,
        inputs: Ints,
        shown: Mask,
        weights: list[int],
        watched: Ints,
        path: int,
        /,
    ) -> None: ...
    # The counts, whether there is a model, and the ticks.
    def run(
        self, first: int, end: int, poll: Callable[[], bool], /
    ) -> tuple[list[int], bool, int]: ...
    def keep_models(self) -> None: ...
    def to_dnnf(self, most_bytes: int, poll: Callable[[], bool], /) -> tuple[Dnnf | None, int]: ...
    @property
    def num_blocks(self) -> int: ...
    @property
    def ticks_in_all(self) -> float: ...
