"""Preprocess the files in FOLDER on one core, and the slow ones again on two."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean

import click

_SLOW_SECONDS = 3


def _run(path: Path, jobs: int) -> tuple[float, bytes]:
    command = [sys.executable, "-m", "bpe", "preprocess", "-q", f"--jobs={jobs}", str(path)]
    started = time.monotonic()
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return time.monotonic() - started, output


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--every", default=1, show_default=True, help="Take only each so-manyth file.")
def main(folder: Path, every: int) -> None:
    gains = []
    for path in sorted(folder.iterdir())[::every]:
        one, output = _run(path, 1)
        if one >= _SLOW_SECONDS:
            two, again = _run(path, 2)
            if again != output:
                raise SystemExit(f"{path.name}: the outputs differ")
            gains.append(one / two)
            click.echo(f"{path.name}: {one:.1f} s, {two:.1f} s")
    if gains:
        click.echo(f"On {len(gains)} files, two cores are {geometric_mean(gains):.2f} times one.")


if __name__ == "__main__":
    main()
