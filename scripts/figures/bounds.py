"""The bounds that `bpe count --jobs 1` prints at its time limit, against known counts.

Each FOLDER has an expected.tsv, in it or above it. Only the files with a logarithm there are run.
"""

import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import click

from scripts.benchmark.__main__ import expected_rows

# The known logarithms are rounded.
_TOLERANCE = 1e-5


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--timeout", default=3.0, show_default=True)
@click.option("--at-once", default=1, show_default=True, help="Files at a time.")
def main(folders: tuple[Path, ...], timeout: float, at_once: int) -> None:
    known = {
        next(folder.glob(f"{name}.cnf*")): float(row["log10"])
        for folder in folders
        for name, row in expected_rows(folder).items()
        if row["log10"]
    }

    def run(path: Path) -> Any:
        options = ["-q", "--json", "--jobs=1", f"--timeout={timeout}"]
        command = [sys.executable, "-m", "bpe", "count", *options, str(path)]
        return json.loads(subprocess.run(command, capture_output=True).stdout)

    gaps, stopped, wrong = [], 0, 0
    with ThreadPoolExecutor(at_once) as pool:
        for (path, log), answer in zip(known.items(), pool.map(run, known), strict=True):
            if answer["status"] == "UNKNOWN":
                lower, upper = answer["log10_lower"], answer["log10_upper"]
                click.echo(f"{path.name}: {lower} <= {log} <= {upper}", err=True)
                stopped += 1
                wrong += lower is not None and lower > log + _TOLERANCE
                wrong += upper is not None and upper < log - _TOLERANCE
                gaps += [] if None in (lower, upper) else [upper - lower]
    click.echo(f"{stopped} of {len(known)} reach the limit. {len(gaps)} get both bounds.")
    click.echo(f"Wrong: {wrong}. Median gap: {statistics.median(gaps or [0]):.1f} decades.")
    raise SystemExit(wrong > 0)


if __name__ == "__main__":
    main()
