"""Times marginals, samples, best models and circuits beside the count.

Each question is timed beside the count of the same file, as a whole command on one core. A file
with a .bif file beside it is also given to pyAgrum, whose answers must agree.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import reduce
from operator import mul
from pathlib import Path
from typing import Any

import click
import pyagrum

import bpe
from scripts.peers import pyagrum_inference, units_of, unpacked

_COUNTED_WITHIN = 3
_QUESTIONS = (("marginals",), ("sample", "-n", "10"), ("best",), ("compile", "--save", os.devnull))
# pyAgrum does not end on it.
_TOO_WIDE = "link"


def timed(file: Path, limit: float, *command: str) -> tuple[float, str]:
    """The seconds, infinite at the limit, and the output. That there is no model is an answer."""
    options = ["-q", "--jobs=1", f"--timeout={limit}"]
    started = time.monotonic()
    arguments = [sys.executable, "-m", "bpe", *command, *options, str(file)]
    run = subprocess.run(arguments, capture_output=True, text=True)
    assert run.returncode in (0, 3) or "no model" in run.stderr or "is 0" in run.stderr, run.stderr
    return time.monotonic() - started if run.returncode != 3 else math.inf, run.stdout


def _allowed(count: float) -> float:
    return 5 * count + 1


def _beside_count(file: Path) -> list[float]:
    count = timed(file, _COUNTED_WITHIN, "count")[0]
    if count > _COUNTED_WITHIN:
        return []
    return [count, *(timed(file, _allowed(count), *question)[0] for question in _QUESTIONS)]


def question_rows(files: list[Path], at_once: int) -> Iterator[str]:
    with ThreadPoolExecutor(at_once) as pool:
        rows = {f: row for f, row in zip(files, pool.map(_beside_count, files), strict=True) if row}
    yield f"| Of {len(rows)} files | In time | Median, in counts | Missed |\n|---|---|---|---|"
    for place, question in enumerate(_QUESTIONS, 1):
        missed = [
            f.name.split(".cnf")[0] for f, row in rows.items() if row[place] > _allowed(row[0])
        ]
        median = statistics.median(row[place] / row[0] for row in rows.values())
        names = ", ".join(f"`{name}`" for name in missed)
        yield f"| `{' '.join(question)}` | {len(rows) - len(missed)} | {median:.2f} | {names} |"


def _log_of_largest_joint(network: Any, inference: Any) -> float:
    """By pyAgrum's tensors. Its own `mpe` fails on these networks, with "Empty tensor"."""
    log = 0.0
    names = {node: network.variable(node).name() for node in network.nodes()}
    tables = [network.cpt(node) for node in names]
    tables += [inference.posterior(node) for node in inference.hardEvidenceNodes()]
    generator: Any = pyagrum.JunctionTreeGenerator
    for name in map(names.__getitem__, generator().eliminationOrder(network)):
        own = [table for table in tables if name in table.names]
        tables = [table for table in tables if name not in table.names]
        product = reduce(mul, own)
        log += math.log10(largest := product.max())
        if product.nbrDim() > 1:
            tables.append(product.maxOut([name]).scale(1 / largest))
    return log


def network_rows(networks: list[Path]) -> Iterator[str]:
    yield "| Seconds | `marginals` | pyAgrum's posteriors | `best` |\n|---|---|---|---|"
    logs = []
    for network in networks:
        name = network.name.removesuffix(".bif.xz")
        cnf = network.with_name(f"{name}.cnf.xz")
        (ours, shares), (ranking, best) = (
            timed(cnf, 100, x, "--json") for x in ("marginals", "best")
        )
        if name == _TOO_WIDE:
            yield f"| `{name}` | {ours:.2f} | | {ranking:.2f} |"
            continue
        with tempfile.TemporaryDirectory() as folder:
            plain, evidence = unpacked(network, folder), units_of(bpe.read(cnf))
            started = time.monotonic()
            loaded, inference = pyagrum_inference(plain, evidence)
        nodes = sorted(loaded.nodes())
        posteriors = [share for node in nodes for share in inference.posterior(node).tolist()]
        theirs = time.monotonic() - started
        for expected, share in zip(
            posteriors, json.loads(shares)["marginals"].values(), strict=False
        ):
            assert math.isclose(float(share), expected, rel_tol=1e-4, abs_tol=1e-6), name
        weight = Decimal(json.loads(best)["best"][0]["weight"])
        assert math.isclose(
            weight.log10(), _log_of_largest_joint(loaded, inference), abs_tol=1e-4
        ), name
        logs.append(math.log((1 + ours) / (1 + theirs)))
        yield f"| `{name}` | {ours:.2f} | {theirs:.2f} | {ranking:.2f} |"
    yield f"| Ratio | {math.exp(statistics.mean(logs)):.2f} | 1 | |"


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--at-once", default=1, show_default=True, help="Files at a time.")
def main(paths: tuple[Path, ...], at_once: int) -> None:
    files = sorted(file for path in paths for file in (path, *path.rglob("*")) if file.is_file())
    if formulas := [file for file in files if ".cnf" in file.suffixes]:
        print(*question_rows(formulas, at_once), sep="\n", flush=True)
    if networks := [file for file in files if file.name.endswith(".bif.xz")]:
        print()
        for row in network_rows(networks):
            print(row, flush=True)


if __name__ == "__main__":
    main()
