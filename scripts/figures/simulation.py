"""Simulation alone on the CNF FILES: on each vector path with one core, and then on two cores.

A path that the processor lacks runs as the next narrower one.
A gate evaluation is one gate of the file under one assignment to the inputs, also where the program
has no need to compute it again.
"""

import math
import os
import sys
import time
from collections.abc import Iterator

import bpe
from bpe.plans.attempt import carry_out
from bpe.plans.counting import counting_plan
from bpe.plans.plan import Request
from bpe_core.residual import Residual
from bpe_core.runtime import vectors
from counter.gates import Gates


def seconds(problem: bpe.Problem, path: str, jobs: int) -> float:
    os.environ[vectors.VARIABLE] = path
    plan, budget = counting_plan("count", Request()), bpe.Budget(jobs=jobs)
    plan = plan._replace(rows=[row for row in plan.rows if row.name == "simulation"])
    started = time.perf_counter()
    is_counted = carry_out(plan, Residual(problem, budget), budget)
    return time.perf_counter() - started if is_counted else math.nan


def cells(name: str) -> Iterator[str]:
    problem, budget = bpe.read(name), bpe.Budget()
    outputs = Gates(Residual(problem, budget), budget).outputs
    gates, inputs = int(outputs.sum()), int((~outputs).sum())
    yield from (os.path.basename(name), str(inputs), f"{gates:,}")
    for path, jobs in [*((path, 1) for path in vectors.PATHS), (vectors.PATHS[-1], 2)]:
        taken = seconds(problem, path, jobs)
        yield f"{taken:.2f} s ({gates * 2**inputs / taken:.1e} a second)"


if __name__ == "__main__":
    header = ["File", "Inputs", "Gates", *vectors.PATHS, "Two cores"]
    for row in (header, ["---"] * len(header), *map(cells, sys.argv[1:])):
        print(f"| {' | '.join(row)} |", flush=True)
