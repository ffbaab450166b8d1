"""Times small dense formulas on each vector path, and everyday encodings."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import bpe
from bpe_core.numbers.rationals import format_integer
from bpe_core.runtime import vectors
from scripts.generators import colourings
from scripts.generators.encodings import ENCODINGS
from scripts.generators.uniform_cnf import uniform_cnf

# Variables, clauses, and how many of the variables are shown.
_DENSE = ((80, 200, 80), (90, 240, 90), (80, 200, 45), (230, 980, 230))
# Colours, nodes and their degree.
_COLOURINGS = ((3, 150, 5), (5, 76, 14))
_PATHS = ("avx2", "portable")


def timed_count(problem: bpe.Problem, path: str = "") -> tuple[str, float]:
    """The count and the seconds of the whole command, on one core."""
    with tempfile.TemporaryDirectory() as folder:
        problem.write(file := Path(folder, "in.cnf"))
        command = [
            sys.executable,
            "-m",
            "bpe",
            "count",
            "-q",
            "--jobs=1",
            "--timeout=3600",
            str(file),
        ]
        started = time.monotonic()
        lines = subprocess.check_output(
            command, env=os.environ | {vectors.VARIABLE: path}, text=True
        )
        return lines.split()[-1], time.monotonic() - started


def _inputs() -> Iterator[tuple[str, bpe.Problem]]:
    for variables, clauses, shown in _DENSE:
        problem = bpe.Problem(uniform_cnf(variables, clauses).clauses, show=range(1, shown + 1))
        yield f"3-SAT: {variables} variables, {clauses} clauses, {shown} shown", problem
    for colours, nodes, degree in _COLOURINGS:
        problem = colourings.binary(nodes, colourings.random_matchings(nodes, degree), colours)
        yield f"{colours} colours: {nodes} nodes of degree {degree}", problem


def main() -> None:
    print(f"| Input | {' | '.join(_PATHS)} |\n|{'---|' * (1 + len(_PATHS))}")
    for name, problem in _inputs():
        counts, seconds = zip(*(timed_count(problem, path) for path in _PATHS), strict=True)
        assert len(set(counts)) == 1
        print(f"| {name} |", *(f"{each:.1f} s |" for each in seconds))
    print("\n| Encoding | Time |\n|---|---|")
    for name, make in ENCODINGS.items():
        problem, expected = make()
        count, taken = timed_count(problem)
        assert count == format_integer(expected), name
        print(f"| `{name}` | {taken:.1f} s |")


if __name__ == "__main__":
    main()
