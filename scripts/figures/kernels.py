"""Prints the tables of docs/benchmarks.md on small dense formulas and on everyday encodings."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpe
from bpe_core import vectors
from bpe_core.rationals import format_integer
from scripts.generators.encodings import ENCODINGS
from scripts.generators.uniform_cnf import uniform_cnf

# Variables, clauses, and how many of the variables are shown.
_DENSE = ((80, 200, 80), (90, 240, 90), (80, 200, 45))
_PATHS = ("avx2", "portable")


def timed_count(problem: bpe.Problem, path: str = "") -> tuple[str, float]:
    """The count and the seconds of the whole command, on one core."""
    with tempfile.TemporaryDirectory() as folder:
        problem.write(file := Path(folder, "in.cnf"))
        command = [sys.executable, "-m", "bpe", "count", "-q", "--jobs=1", str(file)]
        started = time.monotonic()
        lines = subprocess.check_output(
            command, env=os.environ | {vectors.VARIABLE: path}, text=True
        )
        return lines.split()[-1], time.monotonic() - started


def main() -> None:
    print(f"| Variables | Clauses | Shown | {' | '.join(_PATHS)} |\n|{'---|' * (3 + len(_PATHS))}")
    for variables, clauses, shown in _DENSE:
        problem = bpe.Problem(uniform_cnf(variables, clauses).clauses, show=range(1, shown + 1))
        counts, seconds = zip(*(timed_count(problem, path) for path in _PATHS), strict=True)
        assert len(set(counts)) == 1
        print(f"| {variables} | {clauses} | {shown} |", *(f"{each:.1f} s |" for each in seconds))
    print("\n| Encoding | Time |\n|---|---|")
    for name, make in ENCODINGS.items():
        problem, expected = make()
        count, taken = timed_count(problem)
        assert count == format_integer(expected), name
        print(f"| `{name}` | {taken:.1f} s |")


if __name__ == "__main__":
    main()
