"""The speed of the engine `tables`: its kernel beside NumPy's, and long narrow formulas."""

import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from random import Random

import numpy as np

import bpe
from bpe_core.residual import Residual
from bpe_core.runtime import vectors
from counter.tables import _native
from counter.tables.network import Network
from counter.tables.residues import roots_beyond
from scripts.figures.kernels import timed_count
from scripts.generators import narrow

# The kernel multiplies two square matrices of 2 to so many rows.
_BITS = 9


def best_seconds(work: Callable[[], object]) -> float:
    def seconds() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return min(seconds() for _ in range(3))


def _matrix_product() -> bpe.Problem:
    """A wide clause for each matrix and one on their product. Variables 1 to 3 keep them apart."""
    rng, last = Random(0), 3 + 3 * _BITS
    middle, rows, columns = (range(first, first + _BITS) for first in range(4, last, _BITS))
    weights = {x: Fraction(rng.randint(1, 999), 1000) for x in range(-last, last + 1) if x}
    clauses = [[1, *middle, *rows], [2, *middle, *columns], [3, *rows, *columns]]
    return bpe.Problem(clauses, weights=weights)


def kernel_rows() -> Iterator[str]:
    budget, side = bpe.Budget(jobs=1), 2**_BITS
    network = Network.of(Residual(_matrix_product(), budget), None, budget)
    assert network is not None
    factors, nodes = network.whole_factors, len(network.hidden)
    assert factors is not None
    tree, _ = network.model.tree(list(range(nodes)), budget.poll)
    program = _native.Program(tree.annealed(0.1, 10**6, 0, budget.poll)[0])
    for path in reversed(range(len(vectors.PATHS))):
        if path and _native.num_lanes(path) == _native.num_lanes(path - 1):
            continue  # The processor lacks it.
        floats = partial(program.float_walk, 0, path, False, budget.poll)
        residues = partial(program.modular_walk, 0, path, factors, roots_beyond(1), budget.poll)
        rates = (f"{side**3 / best_seconds(walk) / 1e6:,.0f}" for walk in (floats, residues))
        yield f"| {vectors.PATHS[path]} | {' | '.join(rates)} |"
    matrix = np.random.default_rng(0).random((side, side))
    for by_blas in (False, True):
        seconds = best_seconds(partial(np.einsum, "ij,jk->ik", matrix, matrix, optimize=by_blas))
        yield f"| `numpy.einsum`, optimize={by_blas} | {side**3 / seconds / 1e6:,.0f} | |"


def _narrow_cell(family: str, form: str) -> str:
    runs = (timed_count(narrow.generate(family, size, form)) for size in (10_000, 100_000))
    return ", ".join(f"{seconds:.1f}" for _, seconds in runs)


def main() -> None:
    print("| Millions of products a second | Floats | Residues |\n|---|---|---|")
    print(*kernel_rows(), sep="\n", flush=True)
    print(
        "\n| Seconds at 10,000 and 100,000 variables |", *(f"{f.title()} |" for f in narrow.FORMS)
    )
    print("|---" * (1 + len(narrow.FORMS)) + "|")
    for family in narrow.FAMILIES:
        cells = (_narrow_cell(family, form) for form in narrow.FORMS)
        print(f"| {family.title()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
