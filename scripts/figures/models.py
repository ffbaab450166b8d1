"""Models in their own formats, beside their CNF and the field's own tool; and UVL's reading time.

Each CNF has its fault tree or network beside it, as for scripts.peers. A network's evidence is the
CNF's unit clauses. All run on one core. Our times are of whole commands, and pyAgrum's leave out
its start-up.
"""

import io
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import click

import bpe
from scripts.benchmark.runs import execute
from scripts.generators.feature_models import feature_model
from scripts.peers import SOURCES, source_of, units_of

_LIMIT = 30
_FEATURES = (3_300, 33_000, 330_000)


def _timed(*arguments: object) -> tuple[str, float | None]:
    """The cell for the seconds, and the count."""
    command = [sys.executable, "-m", *map(str, arguments)]
    run = execute(command, _LIMIT, {min(os.sched_getaffinity(0))})
    return (f"{run.seconds:.2f}", float(run.value)) if run.value else ("", None)


def source_rows(files: tuple[Path, ...]) -> Iterator[str]:
    yield "| Seconds | Its own format | CNF | The field's tool |\n|---|---|---|---|"
    for cnf in map(Path.resolve, files):
        tool, source = next((x, found) for x in SOURCES if (found := source_of(cnf, x)))
        evidence = units_of(bpe.read(cnf)) if tool == "pyagrum" else set()
        assume = "--assume=" + ",".join(str(state) for state in evidence if state > 0)
        own, count = _timed("bpe", "count", "--jobs=1", source, assume)
        others = _timed("bpe", "count", "--jobs=1", cnf), _timed("scripts.peers", tool, cnf)
        for _, other in others:
            assert not (count and other) or abs(count / other - 1) < 1e-4, cnf
        yield f"| `{cnf.name.partition('.')[0]}` | {own} | {others[0][0]} | {others[1][0]} |"


def reading_rows() -> Iterator[str]:
    yield "| Features | MB | Seconds to read |\n|---|---|---|"
    bpe.read(io.StringIO(feature_model(1)))
    for size in _FEATURES:
        text, started = feature_model(size), time.perf_counter()
        bpe.read(io.StringIO(text))
        yield f"| {size:,} | {len(text) / 1e6:.1f} | {time.perf_counter() - started:.2f} |"


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(files: tuple[Path, ...]) -> None:
    for row in source_rows(files) if files else reading_rows():
        print(row, flush=True)


if __name__ == "__main__":
    main()
