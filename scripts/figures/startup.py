"""Prints the time of the command on a tiny file, beside what Python and NumPy take to start."""

import statistics
import subprocess
import sys
import time

from scripts.generators.examples import DATA

_RUNS = 40
_COMMANDS = {
    "python -c pass": ("-c", "pass"),
    'python -c "import numpy"': ("-c", "import numpy"),
    "bpe --version": ("-m", "bpe", "--version"),
    "bpe count data/bike.cnf": ("-m", "bpe", "count", "data/bike.cnf"),
    "bpe preprocess data/bike.cnf": ("-m", "bpe", "preprocess", "data/bike.cnf"),
}


def _seconds(arguments: tuple[str, ...]) -> float:
    started = time.monotonic()
    subprocess.run([sys.executable, *arguments], cwd=DATA.parent, capture_output=True, check=True)
    return time.monotonic() - started


def main() -> None:
    rounds = [list(map(_seconds, _COMMANDS.values())) for _ in range(_RUNS)]
    print("| Command | Time |\n|---|---|")
    for name, times in zip(_COMMANDS, zip(*rounds, strict=True), strict=True):
        print(f"| `{name}` | {1000 * statistics.median(times):.0f} ms |")


if __name__ == "__main__":
    main()
