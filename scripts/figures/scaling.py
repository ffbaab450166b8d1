"""Measures how preprocessing scales with a generated circuit, and how fast a large file is read."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scripts.generators.random_circuit import circuit

_GATES = (100_000, 1_000_000)
_READ_BYTES = 100 * 10**6


def measure(*arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one Python process."""
    started = time.monotonic()
    child = os.posix_spawn(sys.executable, [sys.executable, *arguments], os.environ)
    _, status, usage = os.wait4(child, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return time.monotonic() - started, usage.ru_maxrss / 1024


def time_call(setup: str, call: str) -> float:
    """Seconds of one call in a new process, without its imports and without freeing its result."""
    script = f"{setup}; import time; t = time.time(); kept = {call}; print(time.time() - t)"
    return float(subprocess.check_output([sys.executable, "-c", script]))


def write_inputs(folder: Path) -> None:
    for gates in _GATES:
        circuit(gates).write(folder / f"{gates}.cnf")
    gates = _GATES[-1] * _READ_BYTES // (folder / f"{_GATES[-1]}.cnf").stat().st_size
    circuit(gates).write(folder / "large.cnf")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a child, since a process starts with its parent's peak memory.
        measure("-c", f"from scripts.figures.scaling import *; write_inputs(Path({name!r}))")
        runs = []
        for gates in _GATES:
            runs.append(
                measure(
                    "-m",
                    "bpe",
                    "preprocess",
                    "--jobs=1",
                    f"{name}/{gates}.cnf",
                    "-o",
                    f"{name}/out",
                )
            )
            print(f"{gates:,} gates: {runs[-1][0]:.1f} s, {runs[-1][1]:.0f} MB")
        print(f"ratios: time {runs[1][0] / runs[0][0]:.1f}, memory {runs[1][1] / runs[0][1]:.1f}")

        large = folder / "large.cnf"
        ours = time_call("from bpe import read", f"read({str(large)!r})")
        theirs = time_call("from pysat.formula import CNF", f"CNF(from_file={str(large)!r})")
        megabytes = large.stat().st_size / 10**6
        print(f"reading {megabytes:.0f} MB: {ours:.2f} s, pysat {theirs:.1f} s")
        print(f"ratio: {theirs / ours:.1f}")


if __name__ == "__main__":
    main()
