"""Rows of weights: values and gradients beside KLay, and fault trees beside SCRAM.

All run on one core. KLay (pip install klaycircuits torch) is handed our circuit, and takes single
precision. Our time includes compiling. Each TREE is a CNF with its .xml.xz file beside it.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import click
import numpy as np

import bpe
from bpe_core.arrays import Floats
from bpe_core.runtime import vectors
from scripts.generators.colourings import one_hot
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.peers import source_of, unpacked

_ROWS, _TRIALS, _LIMIT = 4096, 1000, 60
# KLay holds all nodes for each row of a batch. This many values suit it best.
_VALUES_PER_BATCH = 4_000_000


def sudoku() -> bpe.Problem:
    """Of 4 by 4 cells."""
    groups = [{(0, c // 4), (1, c % 4), (2, c // 8 * 2 + c % 4 // 2)} for c in range(16)]
    return one_hot(16, [(a, b) for a, b in combinations(range(16), 2) if groups[a] & groups[b]], 4)


def by_klay(problem: bpe.Problem, p: Floats) -> tuple[float, Floats]:
    """The seconds, and the gradients."""
    import klay
    import torch

    torch.set_num_threads(1)
    with tempfile.TemporaryDirectory() as folder:
        bpe.compile(problem, decision_dnnf=True).write(path := str(Path(folder, "in.nnf")))
        started = time.perf_counter()
        (circuit := klay.Circuit()).add_d4_from_file(path)
    module = circuit.to_torch_module("real", compile=False)
    gradients = []
    for rows in torch.tensor(p, dtype=torch.float32).split(_VALUES_PER_BATCH // circuit.nb_nodes()):
        module(rows.requires_grad_()).sum().backward()
        gradients.append(rows.grad.numpy())
    return time.perf_counter() - started, np.concatenate(gradients)


def circuit_rows() -> Iterator[str]:
    paths = " | ".join(f"Edges times rows a second, {path}" for path in vectors.PATHS)
    yield f"| Formula | Edges | `bpe` | KLay | {paths} |\n" + "|---" * 7 + "|"
    problems = {"Sudoku of 4 by 4": sudoku()}
    for n in (20, 42, 52, 56):
        problems[f"Random, {n} variables"] = uniform_cnf(n, 2 * n)
    by_klay(sudoku(), np.full((1, 64), 0.5))  # Its first call loads more of PyTorch.
    for name, problem in problems.items():
        p = np.random.default_rng(1).uniform(0.1, 0.9, (_ROWS, problem.num_variables))
        started = time.perf_counter()
        circuit = bpe.compile(problem)
        found = circuit.evaluate(p, gradients=True, jobs=1).gradients
        ours = time.perf_counter() - started
        theirs, expected = by_klay(problem, p)
        assert isinstance(found, np.ndarray)
        assert (np.abs(found - expected).max(1) <= 1e-3 * np.abs(found).max(1)).all(), name
        edges, speeds = circuit._circuit.dnnf.num_edges, []
        for path in vectors.PATHS:
            os.environ[vectors.VARIABLE] = path
            started = time.perf_counter()
            circuit.evaluate(p, gradients=True, jobs=1)
            speeds.append(f"{edges * _ROWS / (time.perf_counter() - started):.1e}")
        yield f"| {name} | {edges:,} | {ours:.2f} s | {theirs:.2f} s | {' | '.join(speeds)} |"


def _seconds(*command: str) -> float:
    started = time.perf_counter()
    try:
        subprocess.run(command, check=True, capture_output=True, timeout=_LIMIT)
    except subprocess.TimeoutExpired:
        return np.inf
    return time.perf_counter() - started


def tree_rows(trees: tuple[Path, ...]) -> Iterator[str]:
    yield "| Seconds | `count --weights` | SCRAM |\n|---|---|---|"
    for cnf in trees:
        events, source = [v for v in bpe.read(cnf).weights or () if v > 0], source_of(cnf, "scram")
        assert source, f"{cnf} has no tree beside it"
        with tempfile.TemporaryDirectory() as folder:
            tree, table = Path(unpacked(source, folder)), Path(folder, "rows.csv")
            uniform = r'<uniform-deviate><float value="0"/>\1</uniform-deviate>'
            tree.write_text(re.sub(r"(<float [^>]*/>)", uniform, tree.read_text()))
            p = np.random.default_rng(1).uniform(0, 0.01, (_TRIALS, len(events)))
            np.savetxt(table, p, "%.6g", ",", header=",".join(map(str, events)), comments="")
            ours = f"-m bpe count -q --jobs=1 --weights={table}".split()
            theirs = f"--bdd --limit-order 1 --uncertainty true --num-trials {_TRIALS}".split()
            times = _seconds(sys.executable, *ours, str(cnf)), _seconds("scram", *theirs, str(tree))
        yield f"| `{cnf.name.partition('.')[0]}` | {times[0]:.2f} | {times[1]:.2f} |"


@click.command(help=__doc__)
@click.argument("trees", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(trees: tuple[Path, ...]) -> None:
    for row in tree_rows(trees) if trees else circuit_rows():
        print(row, flush=True)


if __name__ == "__main__":
    main()
