"""Preprocesses each CNF file in FOLDER with a proof, verifies it, and prints what that cost."""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

_OUTCOMES = {0: "accepted", 1: "REJECTED", 3: "out of time"}


class Cost(NamedTuple):
    outcome: str
    writing: float
    checking: float
    kilobytes: float


def _timed(*arguments: str | Path) -> tuple[int, float]:
    started = time.monotonic()
    command = [sys.executable, "-m", "bpe", *map(str, arguments), "-q", "--jobs=1"]
    status = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
    return status, time.monotonic() - started


def measure(path: Path, timeout: float) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        out, proof = Path(folder, "out"), Path(folder, "proof")
        _, writing = _timed("preprocess", path, "-o", out, "--proof", proof)
        status, checking = _timed("verify", path, out, "--proof", proof, f"--timeout={timeout}")
        cost = Cost(_OUTCOMES.get(status, "FAILED"), writing, checking, proof.stat().st_size / 1000)
    click.echo(f"{path.name}: {cost}", err=True)
    return cost


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--timeout", default=120.0, show_default=True, help="Seconds for one check.")
@click.option("--workers", default=1, show_default=True, help="Files at a time.")
def main(folder: Path, timeout: float, workers: int) -> None:
    with ThreadPoolExecutor(workers) as pool:
        costs = list(pool.map(partial(measure, timeout=timeout), sorted(folder.rglob("*.cnf*"))))
    outcomes = [cost.outcome for cost in costs]
    click.echo(
        ", ".join(f"{outcomes.count(name)} {name}" for name in (*_OUTCOMES.values(), "FAILED"))
    )
    for field in Cost._fields[1:]:
        values = [getattr(cost, field) for cost in costs if cost.outcome == "accepted"]
        middle, most, total = median(values), max(values), sum(values)
        click.echo(f"{field}: median {middle:.2f}, most {most:.1f}, in all {total:.0f}")
    raise SystemExit("REJECTED" in outcomes or "FAILED" in outcomes)


if __name__ == "__main__":
    main()
