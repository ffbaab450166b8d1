"""Samples per second on the CNF files in FOLDER, beside ddnnife and pyunigen.

Each rate is over the time from the clauses to the last sample, and then over the drawing alone.
ddnnife reads the circuit that `bpe compile` writes, so it has only the second.
"""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

import bpe
from scripts.benchmark.runs import FileRuns
from scripts.peers import SAMPLES


def _seconds(work: Callable[[], object]) -> float:
    started = time.monotonic()
    work()
    return time.monotonic() - started


def _ddnnife(problem: bpe.Problem, timeout: float) -> str:
    from ddnnife import Ddnnf

    with tempfile.TemporaryDirectory() as folder:
        try:
            bpe.compile(problem, timeout=timeout).write(path := Path(folder, "circuit.nnf"))
        except bpe.LimitError:
            return "-"
        circuit = Ddnnf.from_file(str(path), problem.num_variables).as_mut()
    return f"{SAMPLES / _seconds(partial(circuit.random, [], SAMPLES, 1)):,.0f}"


@click.command(help=__doc__)
@click.argument(
    "folder", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
)
@click.option("--timeout", default=20.0, show_default=True, help="Seconds per file and tool.")
def main(folder: Path, timeout: float) -> None:
    click.echo("| File | Variables | `bpe` | pyunigen | `bpe`, drawing | ddnnife, drawing |")
    click.echo("|---" * 6 + "|")
    for path in sorted(folder.iterdir()):
        problem = bpe.read(path)
        runs = FileRuns(path, timeout, {min(os.sched_getaffinity(0))})
        whole = [
            f"{SAMPLES / run.seconds:,.0f}" if run.status == "ok" else "-"
            for run in runs.run_all(["bpe-sample", "unigen"], problem.task).values()
        ]
        drawing = _seconds(partial(list, bpe.sample(problem, SAMPLES, seed=1)))
        cells = [
            f"{problem.num_variables:,}",
            *whole,
            f"{SAMPLES / drawing:,.0f}",
            _ddnnife(problem, timeout),
        ]
        click.echo(f"| `{path.name.partition('.')[0]}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
