"""Run tools side by side on the CNF files in FOLDER, check their counts, and print tables.

Counts are checked against an expected.tsv in FOLDER or above it (columns `name`, and `count` or
`log10`), else against each other.

\b
Counters:      bpe, bpe:CORES, ganak, tididi, d4 (plain counts only)
Fields' tools: pyagrum, scram (where a .bif.xz or .xml.xz of the same name is at hand)
Estimators:    bpe-approx, approxmc (no weights); wrong means outside the factor 1.8
Samplers:      bpe-sample, unigen (no weights), for 1,000 samples
Compilers:     bpe-compile, d4-compile (plain formulas only)
Preprocessors: bpe+, bpe:EFFORT+, paper:MAX_CONFLICTS+, vitri+
Both in turn:  bpe+d4, vitri+d4, paper:100+ganak, ...

The status is 1 if a count of ours is wrong, or if bpe+bpe is twice as quick as bpe on a file.
"""

import csv
import os
import queue
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import click

import bpe
from scripts.benchmark import records, tables
from scripts.benchmark.runs import FileRuns

_SUFFIX = re.compile(r"\.(cnf|dimacs)(\.gz|\.bz2|\.xz)?$")
_TOOL = re.compile(
    r"((vitri|(bpe|paper)(:\d+)?)\+)?(bpe(:\d+)?|ganak|tididi|d4)?"
    r"|bpe-sample|unigen|(bpe|d4)-compile|bpe-approx|approxmc|pyagrum|scram"
)


def expected_rows(folder: Path) -> dict[str, dict[str, str]]:
    """By the name that a file has within the folder."""
    csv.field_size_limit(2**30)
    for home, prefix in ((folder, ""), (folder.parent, f"{folder.name}/")):
        if (home / "expected.tsv").exists():
            with open(home / "expected.tsv", newline="") as table:
                rows = [(row.get("name", ""), row) for row in csv.DictReader(table, delimiter="\t")]
            return {name.removeprefix(prefix): row for name, row in rows if name.startswith(prefix)}
    return {}


def _is_ours(tool: str) -> bool:
    return "bpe" in tool or tool.startswith("paper")


def _core_sets(tools: list[str], workers: int) -> "queue.Queue[set[int]]":
    each = max(int(cores) for cores in ["1", *re.findall(r"bpe:(\d+) ", " ".join([*tools, ""]))])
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
@click.option(
    "--every", default=1, type=click.IntRange(1), help="Only the first of so many files in turn."
)
@click.option(
    "--save",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Add every run to this file, as JSON lines. The runs that it has are not made again.",
)
def main(
    folder: Path,
    listed: str,
    timeout: float,
    workers: int,
    match: str,
    every: int,
    save: Path | None,
) -> None:
    tools = listed.split(",")
    if unknown := [tool for tool in tools if not tool or not _TOOL.fullmatch(tool)]:
        raise click.UsageError(f"unknown tool {unknown[0]!r}")
    expected, core_sets = expected_rows(folder), _core_sets(tools, workers)
    saved = records.load(save) if save and save.exists() else []
    if any(result.limit != timeout for result in saved):
        raise click.UsageError(f"{save} has runs under another --timeout")
    kept = {result.name: result.runs for result in saved}

    def measure(path: Path) -> tables.Result:
        name, task = _SUFFIX.sub("", path.relative_to(folder).as_posix()), bpe.read(path).task
        runs = dict(kept.get(name, {}))
        cores = core_sets.get()
        try:
            due = [tool for tool in tools if tool not in runs]
            runs |= FileRuns(path, timeout, cores).run_all(due, task)
        finally:
            core_sets.put(cores)
        count, log10 = (expected.get(name, {}).get(key) or None for key in ("count", "log10"))
        result = tables.Result(name, task, count, runs, log10, timeout)
        if save and runs != kept.get(name):
            records.append(save, result)
        return replace(result, runs={tool: runs[tool] for tool in tools if tool in runs})

    paths = [path for path in sorted(folder.rglob("*")) if _SUFFIX.search(path.name)]
    paths = [path for path in paths if re.search(match, str(path))][::every]
    results = []
    with ThreadPoolExecutor(workers) as pool:
        for result in pool.map(measure, paths):
            results.append(result)
            cells = (
                f"{tool} {f'{run.seconds:.2f}' if run.status == 'ok' else run.status}"
                for tool, run in result.runs.items()
            )
            click.echo(f"{result.name}: {', '.join(cells)}", err=True)
    click.echo("\n".join(tables.report(results, tools)))
    ours = [tool for tool in tools if _is_ours(tool)]
    is_wrong = any(result.is_wrong(tool) for result in results for tool in ours)
    pipe_wins = "bpe" in tools and any(tables.losses(results, "bpe", "bpe+bpe"))
    raise SystemExit(is_wrong or pipe_wins)


if __name__ == "__main__":
    main()
