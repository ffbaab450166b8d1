"""Run tools side by side on the CNF files in FOLDER, check their counts, and print tables.

Counts are checked against FOLDER/expected.tsv (columns `name`, `count`), else against each other.

\b
Counters:      bpe, bpe:CORES, ganak, d4 (plain counts only)
Preprocessors: bpe+, paper:MAX_CONFLICTS+, vitri+
Both in turn:  bpe+d4, vitri+d4, paper:100+ganak, ...
"""

import csv
import os
import queue
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TextIO

import click

import bpe
from scripts.benchmark import records, tables
from scripts.benchmark.runs import FileRuns

_SUFFIX = re.compile(r"\.(cnf|dimacs)(\.gz|\.bz2|\.xz)?$")
_TOOL = re.compile(r"((bpe|vitri|paper(:\d+)?)\+)?(bpe(:\d+)?|ganak|d4)?")


def _expected_counts(folder: Path) -> dict[str, str]:
    if not (folder / "expected.tsv").exists():
        return {}
    csv.field_size_limit(2**30)
    with open(folder / "expected.tsv", newline="") as table:
        return {
            row.get("name", ""): row.get("count", "")
            for row in csv.DictReader(table, delimiter="\t")
        }


def _core_sets(tools: list[str], workers: int) -> "queue.Queue[set[int]]":
    each = max(int(cores) for cores in ["1", *re.findall(r"bpe:(\d+)", " ".join(tools))])
    cores = sorted(os.sched_getaffinity(0))
    if workers * each > len(cores):
        raise click.UsageError(
            f"{workers} workers with {each} cores each need more than {len(cores)}"
        )
    sets: queue.Queue[set[int]] = queue.Queue()
    for worker in range(workers):
        sets.put(set(cores[worker * each : (worker + 1) * each]))
    return sets


@click.command(help=__doc__)
@click.argument(
    "folder", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
)
@click.option("--tools", "listed", default="bpe,ganak,d4", show_default=True)
@click.option("--timeout", default=20.0, show_default=True, help="Seconds per file and tool.")
@click.option("--workers", default=1, show_default=True, help="Files at a time.")
@click.option("--match", default="", help="Only files whose name holds this regular expression.")
@click.option("--save", type=click.File("w"), help="Write every run here, as JSON lines.")
def main(
    folder: Path, listed: str, timeout: float, workers: int, match: str, save: TextIO | None
) -> None:
    tools = listed.split(",")
    if unknown := [tool for tool in tools if not tool or not _TOOL.fullmatch(tool)]:
        raise click.UsageError(f"unknown tool {unknown[0]!r}")
    expected, core_sets = _expected_counts(folder), _core_sets(tools, workers)

    def measure(path: Path) -> tables.Result:
        name, task = _SUFFIX.sub("", path.relative_to(folder).as_posix()), bpe.read(path).task
        cores = core_sets.get()
        try:
            runs = FileRuns(path, timeout, cores).run_all(tools, task)
        finally:
            core_sets.put(cores)
        return tables.Result(name, task, expected.get(name) or None, runs)

    paths = [path for path in sorted(folder.rglob("*")) if _SUFFIX.search(path.name)]
    results = []
    with ThreadPoolExecutor(workers) as pool:
        for result in pool.map(measure, [path for path in paths if re.search(match, str(path))]):
            results.append(result)
            cells = (
                f"{tool} {f'{run.seconds:.2f}' if run.status == 'ok' else run.status}"
                for tool, run in result.runs.items()
            )
            click.echo(f"{result.name}: {', '.join(cells)}", err=True)
            if save:
                save.write(records.to_line(result))
                save.flush()
    click.echo("\n".join(tables.report(results, tools, timeout)))
    ours = [tool for tool in tools if tool.startswith(("bpe", "paper"))]
    raise SystemExit(any(result.is_wrong(tool) for result in results for tool in ours))


if __name__ == "__main__":
    main()
