"""Backbones, explanations and pairwise suites beside ddnnife; minimal cut sets beside SCRAM.

FILES are feature models, or with --trees Open-PSA files in xz. Our times are of whole commands on
one core. The explanation is of the last literal of the backbone. ddnnife gets d4's circuit, or ours
if the encoding has helper variables.
"""

import pkgutil
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import click

import bpe
from bpe_core.runtime.child import Child
from scripts.peers import d4_solver, unpacked

_LIMIT = 30
_MOST_SETS = 10**6


def _run(*command: object) -> tuple[str, str]:
    """The cell for the seconds, and the output. Both are empty unless it ends in time."""
    started = time.perf_counter()
    try:
        run = subprocess.run(list(map(str, command)), capture_output=True, timeout=_LIMIT)
    except subprocess.TimeoutExpired:
        return "", ""
    seconds = time.perf_counter() - started
    return ("", "") if run.returncode else (f"{seconds:.2f}", run.stdout.decode())


_bpe = partial(_run, sys.executable, "-m", "bpe")


def by_ddnnife(path: Path, folder: Path) -> str:
    from ddnnife import Ddnnf

    problem = bpe.read(path)
    if problem.num_inputs == problem.num_variables:
        (folder / "in.nnf").write_text(d4_solver(problem).compile().getNNFString())
    else:
        bpe.compile(problem, decision_dnnf=True).write(folder / "in.nnf")
    started = time.perf_counter()
    suite = Ddnnf.from_file(str(folder / "in.nnf"), problem.num_inputs).sample_t_wise(2)
    size = len(suite[0].complete_configs) + len(suite[0].partial_configs)
    return f"{size} | {time.perf_counter() - started:.2f}"


def model_rows(files: tuple[Path, ...]) -> Iterator[str]:
    yield "| Model | Backbone | Explanation | Products | Seconds | ddnnife's | Seconds |"
    yield "|---" * 7 + "|"
    for path in files:
        seconds, line = _bpe("backbone", "--numbers", path)
        opposite = [f"--assume={-int(x):+03}" for x in line.split()[1:-1][-1:]]
        cover, suite = _bpe("sample", "--cover=2", "--seed=1", "--numbers", path)
        cells = [seconds, _bpe("explain", path, *opposite)[0], str(suite.count("\n") or ""), cover]
        work = pkgutil.resolve_name("scripts.figures.reasons:by_ddnnife")  # Not that of __main__.
        with (
            tempfile.TemporaryDirectory() as folder,
            Child(partial(work, path, Path(folder))) as child,
        ):
            child.ends_within(_LIMIT)
            cells.append(child.result() or " | ")
        yield f"| `{path.name}` | {' | '.join(cells)} |"


def tree_rows(files: tuple[Path, ...]) -> Iterator[str]:
    yield "| Tree | Cut sets | `bpe` | SCRAM | Equal |\n|---|---|---|---|---|"
    for path in files:
        ours, text = _bpe("enumerate", "--minimal", f"--limit={_MOST_SETS + 1}", path)
        sets = {frozenset(line.split()[1:-1]) for line in text.splitlines()}
        if not 0 < len(sets) <= _MOST_SETS:
            continue
        with tempfile.TemporaryDirectory() as folder:
            tree = unpacked(path, folder)
            if re.search("<not|<xor", Path(tree).read_text()):
                continue
            theirs, report = _run("scram", "--bdd", "--limit-order", "1000", tree)
        products = ElementTree.fromstring(report or "<none/>").iter("product")
        expected = {frozenset(event.attrib["name"] for event in x) for x in products}
        yield f"| `{path.name}` | {len(sets):,} | {ours} | {theirs} | {sets == expected} |"


@click.command(help=__doc__)
@click.option("--trees", is_flag=True)
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(trees: bool, files: tuple[Path, ...]) -> None:
    for row in (tree_rows if trees else model_rows)(files):
        print(row, flush=True)


if __name__ == "__main__":
    main()
