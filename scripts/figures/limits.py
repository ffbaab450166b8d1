"""Measures how closely the command keeps to --timeout, --memory and signals, in many phases."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpe
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_circuit import circuit
from scripts.generators.uniform_cnf import uniform_cnf

_RUNS = (
    ("count", "circuit"),
    ("preprocess", "circuit"),
    ("preprocess", "circuit", "--proof", "proof"),
    ("count", "random"),
    ("count", "random", "--engine=dual"),
    ("count", "random", "--engine=chrono"),
    ("count", "random", "--engine=cubes"),
    ("count", "random", "--engine=diagrams"),
    ("count", "random", "--engine=domains"),
    ("count", "random", "--approx"),
    ("compile", "random"),
    ("sample", "random"),
    ("marginals", "random"),
    ("preprocess", "pigeons", "--effort=100"),
    ("count", "narrow", "--engine=tables", "--exact"),
    ("count", "pigeons", "--preset=paper"),
    ("count", "header"),
)
_SECONDS = (0.7, 2.5)
_MEGABYTES = 100
_MEMORY_RUN_SECONDS = 4


def write_inputs(folder: Path) -> None:
    circuit(300_000).write(folder / "circuit")
    uniform_cnf(400, 1000).write(folder / "random")
    # Long weights need many moduli, which makes the run long while its tables stay small.
    weights = {sign * v: 10**300 + sign * v for v in range(1, 73) for sign in (1, -1)}
    bpe.Problem(uniform_cnf(72, 74).clauses, 72, weights=weights).write(folder / "narrow")
    pigeonhole(13).write(folder / "pigeons")
    bpe.Problem([[1, 2]], 50_000_000).write(folder / "header")


def run(
    folder: str, arguments: tuple[str, ...], stop: tuple[float, int] | None = None
) -> tuple[float, float]:
    """Seconds (after the signal, if one is sent) and peak megabytes."""
    started = time.monotonic()
    command = [sys.executable, "-m", "bpe", *arguments, "-q"]
    child = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    if stop:
        time.sleep(stop[0])
        started = time.monotonic()
        os.kill(child.pid, stop[1])
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, 2, 3, 130) or list(Path(folder).glob(".bpe-*")):
        raise SystemExit(f"{arguments}: status {child.returncode}, or a file left behind")
    return time.monotonic() - started, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # In a child, since a process starts with its parent's peak memory.
        script = f"from scripts.figures.limits import *; write_inputs(Path({folder!r}))"
        subprocess.run([sys.executable, "-c", script], check=True)
        print(f"| Run | Past --timeout | After a signal | Peak under --memory {_MEGABYTES} |")
        print("|---|---|---|---|")
        for arguments in _RUNS:
            late = max(run(folder, (*arguments, f"--timeout={s}"))[0] - s for s in _SECONDS)
            if late < 0:
                raise SystemExit(f"{arguments}: ended before its limit, so it needs a harder input")
            stops = zip(_SECONDS, (signal.SIGTERM, signal.SIGINT), strict=True)
            delay = max(run(folder, arguments, stop)[0] for stop in stops)
            _, peak = run(
                folder, (*arguments, f"--memory={_MEGABYTES}", f"--timeout={_MEMORY_RUN_SECONDS}")
            )
            print(
                f"| `{' '.join(arguments)}` | {late:.2f} s | {delay:.2f} s | {peak:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
