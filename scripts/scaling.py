"""Measures how preprocessing scales with a generated circuit, and how fast a large file is read."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import bpe
from bpe_core.clauses import Clauses

_GATES = (100_000, 1_000_000)
_GATES_PER_INPUT = 10
_XOR_SHARE = 0.3
# A gate reads signals at most this far back.
_REACH = 1000
_GATES_PER_CONSTRAINT = 50
_READ_BYTES = 100 * 10**6


def circuit(gates: int, seed: int = 0) -> bpe.Problem:
    """Random AND and XOR gates, with clauses over them that one random input satisfies."""
    rng = np.random.default_rng(seed)
    total = gates + gates // _GATES_PER_INPUT
    signals = np.arange(1, total + 1)
    outputs = signals[(signals % (_GATES_PER_INPUT + 1) != 0) & (signals > 2)]

    def earlier(than: np.ndarray) -> np.ndarray:
        distance = rng.integers(1, np.minimum(than, _REACH))
        literals: np.ndarray = (than - distance) * rng.choice((-1, 1), len(than))
        return literals

    left, right, is_xor = earlier(outputs), earlier(outputs), rng.random(len(outputs)) < _XOR_SHARE
    values = (rng.random(total + 1) < 0.5).tolist()
    for output, a, b, xor in zip(
        *(x.tolist() for x in (outputs, left, right, is_xor)), strict=True
    ):
        first, second = values[abs(a)] == (a > 0), values[abs(b)] == (b > 0)
        values[output] = first != second if xor else first and second

    out, a, b = outputs[~is_xor], left[~is_xor], right[~is_xor]
    columns = [(-out, a), (-out, b), (out, -a, -b)]
    out, a, b = outputs[is_xor], left[is_xor], right[is_xor]
    columns += [(-out, a, b), (-out, -a, -b), (out, -a, b), (out, a, -b)]
    held = outputs[::_GATES_PER_CONSTRAINT]
    columns += [(np.where(np.array(values)[held], held, -held), earlier(held), earlier(held))]
    return bpe.Problem(
        sum((Clauses.from_columns(*each) for each in columns), Clauses.of([])), total
    )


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
        measure("-c", f"from scripts.scaling import *; write_inputs(Path({name!r}))")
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
