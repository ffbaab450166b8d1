"""A long comparison of `bpe` with pyganak and brute force on seeded random problems.

Each problem is counted after preprocessing, from the written reduced file, under the paper's
preset, and without preprocessing under limits so tiny that eviction and clause reduction run,
on one core, and on two with tasks handed over at every chance.
"""

import io
import math
import multiprocessing
import os
from fractions import Fraction
from functools import partial

import click

import bpe
from bpe_core.residual import Residual
from counter.catalog import entries
from counter.components.search import ComponentCounter, SearchLimits, SmallLimits
from counter.schedule import count_in_rounds
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from scripts.peers import load_ganak

_TINY = SearchLimits(cache_bytes=600, learnt_clauses=2, small=SmallLimits(variables=0))
_SHARING = _TINY._replace(slice_ticks=2000, spare_tasks=4, small=SmallLimits(12, 40, 4, 500, 2000))
_BRUTE_FORCE_UP_TO = 14
# pyganak answers weighted counts as doubles.
_TOLERANCE = Fraction(1, 10**9)


def _searched(problem: bpe.Problem, limits: SearchLimits, jobs: int) -> Fraction:
    budget = bpe.Budget(jobs=jobs)
    residual = Residual(problem, budget)
    if not residual.num_variables:
        return count_in_rounds(residual, entries("components"), budget)[0].value
    tally = ComponentCounter(residual, None, budget, limits).run(math.inf, budget)
    assert tally is not None
    return tally.value


def our_counts(problem: bpe.Problem) -> dict[str, Fraction | int]:
    written = bpe.read(io.StringIO(bpe.preprocess(problem, jobs=1).to_dimacs()))
    return {
        "default": bpe.count(problem, jobs=1).value,
        "reduced file": bpe.count(written, preprocess=False, jobs=1).value,
        "two cores": _searched(problem, _SHARING, jobs=2),
        "paper": bpe.count(problem, preset="paper", jobs=1).value,
        "tiny limits": _searched(problem, _TINY, jobs=1),
    }


def difference(seed: int, max_variables: int) -> str | None:
    task = TASKS[seed % len(TASKS)]
    size = (_BRUTE_FORCE_UP_TO, max_variables // 2, max_variables)[seed % 3]
    problem = random_problem(seed, task, size, positive_weights=True)
    counts = our_counts(problem)
    if problem.num_variables <= _BRUTE_FORCE_UP_TO:
        counts["brute force"] = brute_force.count(problem)
    ours, theirs = counts["default"], load_ganak(problem)()
    slack = 0 if problem.weights is None else _TOLERANCE * ours
    if len(set(counts.values())) == 1 and abs(theirs - ours) <= slack:
        return None
    listed = ", ".join(f"{name} {value}" for name, value in {**counts, "pyganak": theirs}.items())
    return f"seed {seed} ({task}, at most {size} variables): {listed}"


def _silence_peer() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


@click.command(help=__doc__)
@click.option("--formulas", default=20_000, show_default=True)
@click.option("--first-seed", default=0, show_default=True)
@click.option("--max-variables", default=40, show_default=True)
@click.option("--jobs", default=2, show_default=True)
def main(formulas: int, first_seed: int, max_variables: int, jobs: int) -> None:
    seeds = range(first_seed, first_seed + formulas)
    differences = 0
    # Workers are renewed because pyganak keeps memory from call to call.
    with multiprocessing.Pool(jobs, _silence_peer, maxtasksperchild=20) as pool:
        for found in pool.imap(partial(difference, max_variables=max_variables), seeds, 50):
            if found:
                differences += 1
                click.echo(found)
    click.echo(f"{formulas} formulas, {differences} differences")
    raise SystemExit(differences > 0)


if __name__ == "__main__":
    main()
