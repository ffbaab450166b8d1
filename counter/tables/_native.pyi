from collections.abc import Callable

from bpe_core.arrays import NativeFormula

def count_by_buckets(
    formula: NativeFormula,
    num_hidden: int,
    weights: list[int],
    modulus: int,
    poll: Callable[[float], bool],
    /,
) -> int | None: ...
def count_by_long_buckets(
    formula: NativeFormula, num_hidden: int, weights: list[int], poll: Callable[[float], bool], /
) -> int | None: ...
