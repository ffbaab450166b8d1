"""Run every engine, `auto` and Ganak on the generated projected families, or else on FILES.

Prints a table of seconds, and fails if two counts differ. Each run has one core. A single engine
gets only --short seconds where `auto` answered, as it cannot add to what is solved there.
"""

import os
import queue
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import click

from bpe_core.numbers.rationals import parse_number
from counter.catalog import ENGINES
from scripts.benchmark.runs import Run, execute
from scripts.generators.projected_families import generate

_TOOLS = (*ENGINES, "ganak")
# For each family and size, the sizes of the show sets.
_INSTANCES = {
    ("3sat", 100): (25, 50),
    ("3sat", 150): (15, 25, 35),
    ("3sat", 200): (15, 25),
    ("3sat", 300): (15, 25, 30, 35),
    ("3sat", 400): (25, 75),
    ("circuit", 1): (15, 50),
    ("circuit", 5): (20, 60, 150),
    ("circuit", 10): (20, 40, 200),
}
# Ganak counts with floating-point weights.
_TOLERANCE = 1e-9


def _write_instances(folder: Path) -> dict[str, Path]:
    paths = {}
    for (family, size), show_sizes in _INSTANCES.items():
        for shown in show_sizes:
            path = paths[f"{family} {size} {shown}"] = folder / f"{family}-{size}-{shown}.cnf"
            generate(family, size, shown).write(path)
    return paths


def _measure(
    path: Path, tools: list[str], limits: tuple[float, float], cores: "queue.Queue[int]"
) -> dict[str, Run]:
    runs: dict[str, Run] = {}
    core = cores.get()
    try:
        for tool in tools:
            command = ["bpe", "count", "-q", "--exact", "--jobs=1", f"--engine={tool}"]
            if tool == "ganak":
                command = ["scripts.peers", tool]
            is_short = tool != "ganak" and "auto" in runs and runs["auto"].status == "ok"
            limit = min(limits) if is_short else limits[0]
            runs[tool] = execute([sys.executable, "-m", *command, str(path)], limit, {core})
    finally:
        cores.put(core)
    return runs


def _cell(run: Run) -> str:
    if run.status == "timeout":
        return f">{run.seconds:g}"
    return f"{run.seconds:.2f}" if run.status == "ok" else "none"


def _agree(runs: dict[str, Run]) -> bool:
    values = {tool: parse_number(run.value) for tool, run in runs.items() if run.value is not None}
    peer = values.pop("ganak", None)
    ours = set(values.values())
    if peer is None or len(ours) != 1:
        return len(ours) <= 1
    value = ours.pop()
    return value == peer or (value.denominator > 1 and abs(peer / value - 1) < _TOLERANCE)


def _print_row(*cells: str) -> None:
    click.echo(f"| {' | '.join(cells)} |")


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.option("--tool", "chosen", multiple=True, type=click.Choice(_TOOLS), help="[default: all]")
@click.option("--timeout", default=20.0, show_default=True, help="Seconds per run.")
@click.option("--short", default=4.0, show_default=True, help="Seconds where `auto` answered.")
@click.option("--workers", default=1, show_default=True, help="Inputs at a time.")
def main(
    files: tuple[Path, ...], chosen: tuple[str, ...], timeout: float, short: float, workers: int
) -> None:
    tools = [tool for tool in _TOOLS if tool in chosen or not chosen]
    cores: queue.Queue[int] = queue.Queue()
    for core in os.sched_getaffinity(0):
        cores.put(core)
    _print_row("Input", *(f"`{tool}`" if tool in ENGINES else "Ganak" for tool in tools))
    click.echo("|---" * (1 + len(tools)) + "|")
    rows = {}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(workers) as pool:
        paths = {path.name: path for path in files} or _write_instances(Path(folder))
        measure = partial(_measure, tools=tools, limits=(timeout, short), cores=cores)
        for name, runs in zip(paths, pool.map(measure, paths.values()), strict=True):
            _print_row(f"`{name}`", *map(_cell, runs.values()))
            rows[name] = runs
    solved = {t: {name for name, runs in rows.items() if runs[t].status == "ok"} for t in tools}
    _print_row(f"Solved, of {len(rows)}", *(str(len(names)) for names in solved.values()))
    by_any = {name for tool, names in solved.items() if tool in ENGINES for name in names}
    click.echo(f"\nSolved by some engine: {len(by_any)}")
    if differing := [name for name, runs in rows.items() if not _agree(runs)]:
        raise SystemExit(f"the counts differ on {', '.join(differing)}")


if __name__ == "__main__":
    main()
