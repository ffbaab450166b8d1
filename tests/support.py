"""What several test modules need."""

import io
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import bpe
from bpe_core.arrays import variables_of
from bpe_core.residual import Role
from scripts.generators.examples import DATA
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force

BPE = [sys.executable, "-m", "bpe"]
GATE = "p cnf 4 4\n-3 1 0\n-3 2 0\n3 -1 -2 0\n3 4 0\n"  # 5 models


def parse(text, **options):
    return bpe.read(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def run_bpe(*arguments, stdin="", **options):
    command = [*BPE, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, text=True, timeout=120, **options
    )


def run_shell(script, folder):
    """As typed in a clone with its environment activated. Both streams come as `stdout`."""
    if not (folder / "data").exists():
        shutil.copytree(DATA, folder / "data")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["bash", "-c", script],
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONPATH": str(DATA.parent)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=120,
    )


def hard_to_count():
    """Random 3-SAT far below the threshold: satisfiable at once, and years to count."""
    return uniform_cnf(400, 1000)


def clauses_problem(residual):
    """The residual's clauses as a problem, projected on its support."""
    weights = {
        sign * variable: residual.weight(sign * original)
        for variable, original in enumerate(residual.originals.tolist(), 1)
        for sign in (1, -1)
    }
    clauses = [[]] if residual.satisfiable is False else residual.clauses
    show = variables_of(residual.support).tolist()
    return bpe.Problem(clauses, residual.num_variables, show=show, weights=weights)


def assert_sound(residual):
    """The residual has the problem's count, and what it claims of its variables is true."""
    left = clauses_problem(residual)
    assert residual.outside_factor() * brute_force.count(left) == brute_force.count(
        residual.problem
    )
    counted = variables_of(residual.roles != Role.HIDDEN).tolist()
    assert len(brute_force.models(left, counted)) == len(brute_force.models(left))
    satisfiable = bool(brute_force.models(residual.problem))
    assert bool(brute_force.models(left)) == satisfiable
    assert residual.satisfiable is not False or residual.num_variables == 0
    assert residual.satisfiable in (None, satisfiable)
    if residual.problem.show is None:
        assert not (residual.roles == Role.HIDDEN).any()


def side_by_side(problems):
    clauses, weights, show, total = [], {}, [], 0
    for problem in problems:
        shift = {x: x + (total if x > 0 else -total) for x in range(-99, 100)}
        clauses += [[shift[x] for x in clause] for clause in problem.clauses]
        weights |= {shift[x]: weight for x, weight in (problem.weights or {}).items()}
        show += [shift[v] for v in brute_force.shown_variables(problem)]
        total += problem.num_variables
    return bpe.Problem(clauses, total, show=show, weights=weights)


def run_pass(step, residual, budget):
    for _ in step(residual, budget) or ():
        pass


def to_end(method, ticks=math.inf):
    """Its result, or `None` if it gives up."""
    while method.remaining() != math.inf:
        if (result := method.step(ticks)) is not None:
            return result
    return None
