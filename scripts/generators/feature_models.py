"""A random feature model in UVL. Usage: python -m scripts.generators.feature_models FEATURES"""

import sys
from collections.abc import Iterator
from random import Random

_GROUPS = ("mandatory", "optional", "optional", "or", "alternative", "[1..2]")
_CONSTRAINTS = (
    "{} => {}",
    "!{} | !{}",
    "{} & {} => {} | !{}",
    "{} => ({} <=> {})",
    "{} => {} & {}",
)


def feature_model(size: int, seed: int = 0) -> str:
    """It has a constraint for every two features."""
    rng = Random(seed)

    def tree(first: int, end: int, depth: int) -> Iterator[str]:
        yield "\t" * depth + f"Feature_{first}" + " {abstract true}" * (end > first + 1)
        if end > first + 1:
            yield "\t" * (depth + 1) + rng.choice(_GROUPS)
            cuts = sorted({first + 1, *(rng.randrange(first + 1, end) for _ in range(7))})
            for start, stop in zip(cuts, [*cuts[1:], end], strict=True):
                yield from tree(start, stop, depth + 2)

    constraints = (
        "\t" + rng.choice(_CONSTRAINTS).format(*(f"Feature_{rng.randrange(size)}" for _ in "abcd"))
        for _ in range(size // 2)
    )
    return "\n".join(["features", *tree(0, size, 1), "constraints", *constraints, ""])


if __name__ == "__main__":
    sys.stdout.write(feature_model(int(sys.argv[1])))
