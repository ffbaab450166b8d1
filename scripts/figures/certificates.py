"""Measures what certificates cost, for the CNF files in PATHS.

Each file that is counted in 5 s gets 20 s with a certificate, and the checker gets 40 s. All are
whole commands on one core. The checker must print the count's own lines.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

_PLAIN, _WRITING, _CHECKING = 5, 20, 40


class Run(NamedTuple):
    seconds: float = math.inf
    lines: str = ""
    megabytes: float = 0


class Row(NamedTuple):
    name: str
    plain: Run
    writing: Run
    checking: Run
    megabytes: float


def _run(limit: float, *arguments: str | Path) -> Run:
    options = ["-q", "--jobs=1", f"--timeout={limit}"]
    command, started = (
        [sys.executable, "-m", "bpe", *map(str, arguments), *options],
        time.monotonic(),
    )
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as child:
        assert child.stdout is not None
        lines = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    code = os.waitstatus_to_exitcode(status)
    assert code in (0, 3), (arguments, lines)
    return Run() if code else Run(time.monotonic() - started, lines, usage.ru_maxrss / 1024)


def measure(path: Path) -> Row | None:
    if not (plain := _run(_PLAIN, "count", path)).lines:
        return None
    with tempfile.TemporaryDirectory() as folder:
        certificate, checking, size = Path(folder, "certificate"), Run(), 0
        if (writing := _run(_WRITING, "count", path, "--proof", certificate)).lines:
            checking = _run(_CHECKING, "verify", path, "--proof", certificate)
            size = certificate.stat().st_size
    assert checking.lines in ("", f"s VERIFIED\n{writing.lines}"), path
    assert writing.lines.split()[-1:] in ([], plain.lines.split()[-1:]), path
    times = " ".join(f"{run.seconds:.2f}" for run in (plain, writing, checking))
    click.echo(
        f"{path.name}: {times} s, {size / 1e6:.2f} MB, {checking.megabytes:.0f} MB", err=True
    )
    return Row(path.name.split(".cnf")[0], plain, writing, checking, size / 1e6)


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--at-once", default=1, show_default=True, help="Files at a time.")
def main(paths: tuple[Path, ...], at_once: int) -> None:
    files = [file for path in paths for file in (path, *path.rglob("*")) if ".cnf" in file.suffixes]
    with ThreadPoolExecutor(at_once) as pool:
        rows = [row for row in pool.map(measure, sorted(files)) if row]
    done = [row for row in rows if row.checking.lines]
    click.echo(f"{len(rows)} counted, {sum(bool(row.writing.lines) for row in rows)} certified,")
    click.echo(f"{len(done)} verified; not: {', '.join(r.name for r in rows if r not in done)}\n")
    click.echo("| Per file | Median | Most |\n|---|---|---|")
    columns = {
        "`count --proof`, in plain counts": [r.writing.seconds / r.plain.seconds for r in rows],
        "`verify`, in plain counts": [r.checking.seconds / r.plain.seconds for r in rows],
        "Size in MB": [row.megabytes for row in done],
        "The checker's peak memory in MB": [row.checking.megabytes for row in done],
    }
    for name, values in columns.items():
        most = max(filter(math.isfinite, values))
        click.echo(f"| {name} | {median(values):,.2f} | {most:,.0f} |")


if __name__ == "__main__":
    main()
