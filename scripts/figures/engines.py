"""Prints the small tables on the engines. Usage: python -m scripts.figures.engines

Each figure is one run of the command line, start-up included, with its count checked.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from counter.catalog import ENTAILMENTS

_TIMEOUT = 6
_ENGINES = ("auto", "components", "dual", "chrono")


def _fibonacci(index: int) -> int:
    low, high = 0, 1
    for _ in range(index):
        low, high = high, low + high
    return low


_COUNTS = {
    ("clause", 10_000): 2**10_000 - 1,
    ("parity", 1000): 4**1000 - 1,
    ("parity-cnf", 100): 4**100 - 1,
    ("chain", 200): _fibonacci(202),
}


def _run(*arguments: str | Path) -> tuple[bytes | None, float, float]:
    """The output (`None` at the time limit), the seconds and the peak megabytes."""
    command = [sys.executable, "-m", "bpe", *map(str, arguments), "-q", f"--timeout={_TIMEOUT}"]
    with tempfile.TemporaryFile() as output:
        started = time.monotonic()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 3):
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return None if process.returncode else output.read(), seconds, usage.ru_maxrss / 1024


def _generate(folder: str, name: str, size: int) -> Path:
    path = Path(folder, f"{name}-{size}")
    # In a process of its own: a child's peak memory starts from that of its parent.
    command = [sys.executable, "-m", "scripts.generators.dual_families", name, str(size)]
    with open(path, "wb") as file:
        subprocess.run(command, stdout=file, check=True)
    return path


def _print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def _print_head(*cells: str) -> None:
    _print_row(*cells)
    print("|---" * len(cells) + "|")


def _count_cell(path: Path, engine: str, expected: int, *options: str) -> str:
    output, seconds, megabytes = _run("count", path, "--json", "--engine", engine, *options)
    if output is None:
        return f"over {_TIMEOUT} s"
    if json.loads(output)["count"] != str(expected):
        raise SystemExit(f"{engine} miscounts {path.name}")
    return f"{seconds:.2f} s, {megabytes:.0f} MB"


def _cubes_row(path: Path, *options: str) -> tuple[str, ...]:
    output, seconds, megabytes = _run("enumerate", path, *options)
    if output is None:
        return "", f"over {_TIMEOUT} s", ""
    return f"{output.count(b'v'):,}", f"{seconds:.2f} s", f"{megabytes:.0f} MB"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _print_head("Input", *(f"`{engine}`" for engine in _ENGINES))
        for (name, size), expected in _COUNTS.items():
            path = _generate(folder, name, size)
            _print_row(f"`{name} {size}`", *(_count_cell(path, e, expected) for e in _ENGINES))
        print()
        _print_head("`--entailment`", "Cubes", "Time", "Memory")
        path = _generate(folder, "witnessed", 5)
        for strength in ENTAILMENTS:
            row = _cubes_row(path, "--no-preprocess", "--entailment", strength)
            _print_row(f"`{strength}`", *row)
        print()
        _print_head("Input", "Cubes", "Time and memory")
        for size in (20, 29):
            path, cubes = _generate(folder, "chain", size), _fibonacci(size + 2)
            cell = _count_cell(path, "cubes", cubes, "--no-shrink", "--no-preprocess")
            _print_row(f"`chain {size}`", f"{cubes:,}", cell)
        print()
        # Last, since holding this output raises the peak that later children start from.
        _print_head("Input", "Cubes", "Time", "Memory")
        for size in (24, 29):
            _print_row(f"`chain {size}`", *_cubes_row(_generate(folder, "chain", size)))


if __name__ == "__main__":
    main()
