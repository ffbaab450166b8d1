"""Narrow projected formulas: shuffled grids beside Graphillion, and the words of automata.

Our time is that of the command on one core. Graphillion, of the extra `peers`, gets the graph with
its edges in order, and its start-up is left out.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from random import Random

import bpe
from bpe_core.runtime.child import Child
from scripts.generators import frontiers
from scripts.generators.random_problems import shuffled

_GRIDS = ((4, 50), (6, 20), (6, 200), (3, 1000), (3, 10_000), (8, 8), (9, 9), (10, 10))
_AUTOMATA = ((12, 200), (24, 60))
_LIMIT = 20


def by_graphillion(edges: list[frontiers.Edge]) -> tuple[float, float]:
    """The chance that the first and the last node are cut off, and the seconds."""
    os.environ["OMP_NUM_THREADS"] = "1"
    from graphillion import GraphSet

    started = time.perf_counter()
    GraphSet.set_universe(edges, traversal="as-is")
    joined = GraphSet.reliability(dict.fromkeys(edges, 7 / 8), [1, max(map(max, edges))])
    return 1 - joined, time.perf_counter() - started


def grid(rows: int, columns: int) -> bpe.Problem:
    return frontiers.cut_off(frontiers.grid_edges(rows, columns))


def words(states: int, length: int) -> bpe.Problem:
    moves = frontiers.random_automaton(Random(1), states)
    return frontiers.words(moves, set(range(1, states, 4)), length)


def write_shuffled(make: Callable[[], bpe.Problem], path: Path) -> None:
    shuffled(make(), Random(1)).write(path)


def by_command(make: Callable[[], bpe.Problem]) -> tuple[float, list[str]]:
    """The logarithm of the count; and the cells for seconds, megabytes and states."""
    with tempfile.TemporaryDirectory() as folder:
        # This process must stay small, as the command's peak memory starts from it.
        with Child(partial(write_shuffled, make, path := Path(folder, "in.cnf"))) as writer:
            writer.ends_within(_LIMIT)
        command = [sys.executable, "-m", "bpe", "count", "-v", "--jobs=1", str(path)]
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as child:
            assert child.stdout is not None
            text, usage = child.stdout.read(), os.wait4(child.pid, 0)[2]
        seconds = time.perf_counter() - started
    log, states = re.findall(r"log10-estimate (\S+)", text), re.findall(r"sweep of (\S+)", text)
    return float(log[0]), [f"{seconds:.2f}", f"{usage.ru_maxrss / 1024:.0f}", "".join(states)]


def rows() -> Iterator[list[str]]:
    for shape in _GRIDS:
        edges, theirs = frontiers.grid_edges(*shape), ""
        log, cells = by_command(partial(grid, *shape))
        if find_spec("graphillion"):
            with Child(partial(by_graphillion, edges)) as child:
                found = child.result() if child.ends_within(_LIMIT) else None
            assert not found or abs(found[0] / 10**log - 1) < 1e-6, f"the counts differ on {shape}"
            theirs = f"{found[1]:.2f}" if found else f"over {_LIMIT}"
        yield ["Grid of {:,} by {:,}".format(*shape), *cells, theirs]
    for states, length in _AUTOMATA:
        _, cells = by_command(partial(words, states, length))
        yield [f"Words of {length} bits, {states} states", *cells, ""]


if __name__ == "__main__":
    from scripts.figures import sweep  # So that a child can find its function.

    print("| Input | Seconds | MB | States | Graphillion's seconds |\n|---|---|---|---|---|")
    for row in sweep.rows():
        print(f"| {' | '.join(row)} |", flush=True)
