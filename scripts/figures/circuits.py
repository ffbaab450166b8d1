"""Prints the table of docs/benchmarks.md on fault trees.

Usage: python -m scripts.figures.circuits FAULTS

FAULTS has an Open-PSA file beside each CNF. It needs the program `scram`.
"""

import lzma
import math
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scripts.figures.kernels import timed_count

_LIMIT = 10


def _by_scram(tree: Path) -> tuple[float, float] | None:
    """The probability of the top event, and the seconds."""
    with tempfile.TemporaryDirectory() as folder:
        (plain := Path(folder, "tree.xml")).write_bytes(lzma.decompress(tree.read_bytes()))
        command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(plain)]
        started = time.monotonic()
        try:
            report = subprocess.check_output(command, text=True, timeout=_LIMIT)
        except subprocess.TimeoutExpired:
            return None
    return float(re.findall(r'probability="([^"]+)"', report)[0]), time.monotonic() - started


def main() -> None:
    print("| Seconds | `bpe count` | SCRAM |\n|---|---|---|")
    logs = []
    for cnf in sorted(Path(sys.argv[1]).glob("*.cnf.xz")):
        name = cnf.name.removesuffix(".cnf.xz")
        try:
            count, seconds = timed_count(cnf, limit=_LIMIT)
        except subprocess.CalledProcessError:
            count, seconds = "nan", math.inf
        peer_seconds = math.inf
        if answer := _by_scram(cnf.with_name(f"{name}.xml.xz")):
            expected, peer_seconds = answer
            assert seconds == math.inf or math.isclose(float(count), expected, rel_tol=1e-4), cnf
            logs.append(math.log((1 + seconds) / (1 + peer_seconds)))
        cells = (f"{s:.2f}" if s < math.inf else f"over {_LIMIT}" for s in (seconds, peer_seconds))
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
    print(f"| Ratio | {math.exp(sum(logs) / len(logs)):.2f} | 1 |")


if __name__ == "__main__":
    main()
