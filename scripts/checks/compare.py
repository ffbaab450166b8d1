"""A long comparison of `bpe` with pyganak and brute force on seeded random problems.

Each problem is counted after preprocessing, from the written reduced file, under the paper's
preset, and without preprocessing under limits so tiny that eviction and clause reduction run,
on one core, and on two with tasks handed over at every chance; and by `diagrams` and `domains`.
A way that takes over half a second is left out for that problem.
"""

import io
import math
import multiprocessing
import os
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial

import click

import bpe
from bpe_core.numbers.complex_numbers import Weight, as_real, to_weight
from bpe_core.residual import Residual
from bpe_core.runtime.threads import run_all
from counter.components.search import ComponentCounter, SearchLimits, SmallLimits
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from scripts.peers import load_ganak

_TINY = SearchLimits(cache_bytes=600, learnt_clauses=2, small=SmallLimits(variables=0))
_SHARING = _TINY._replace(slice_ticks=2000, spare_tasks=4, small=SmallLimits(12, 40, 4, 500, 2000))
_BRUTE_FORCE_UP_TO = 14
_SECONDS = 0.5
# pyganak answers weighted counts as doubles.
_TOLERANCE = Fraction(1, 10**9)


def _searched(problem: bpe.Problem, limits: SearchLimits, jobs: int) -> Weight | int:
    budget = bpe.Budget(timeout=_SECONDS, jobs=jobs)
    residual = Residual(problem, budget)
    if not residual.num_variables:
        return bpe.count(problem, preprocess=False).value
    counter = ComponentCounter(residual, None, budget, limits)
    tally = run_all([lambda _: counter.run(math.inf)] * jobs, budget)[0]
    assert tally is not None
    return tally.value


def our_counts(problem: bpe.Problem) -> dict[str, Fraction]:
    """By each way that ends in time. None is tried if the default does not."""
    count = partial(bpe.count, timeout=_SECONDS, jobs=1)

    def reduced() -> bpe.Problem:
        return bpe.read(io.StringIO(bpe.preprocess(problem, jobs=1).to_dimacs()))

    ways: dict[str, Callable[[], Weight | int]] = {
        "default": lambda: count(problem).value,
        "reduced file": lambda: count(reduced(), preprocess=False).value,
        "two cores": lambda: _searched(problem, _SHARING, jobs=2),
        "paper": lambda: count(problem, preset="paper").value,
        "tiny limits": lambda: _searched(problem, _TINY, jobs=1),
        "diagrams": lambda: count(problem, engine="diagrams", preprocess=False).value,
        "domains": lambda: count(problem, engine="domains").value,
    }
    counts = {}
    for name, way in ways.items():
        with suppress(bpe.TimeLimitError):
            counts[name] = as_real(to_weight(way()))
        if not counts:
            break
    return counts


def comparison(seed: int, max_variables: int) -> tuple[list[str], str | None]:
    """The ways that ended in time, and a line if their counts differ."""
    task = TASKS[seed % len(TASKS)]
    size = (_BRUTE_FORCE_UP_TO, max_variables // 2, max_variables)[seed % 3]
    problem = random_problem(seed, task, size, positive_weights=True)
    if not (counts := our_counts(problem)):
        return [], None
    if problem.num_variables <= _BRUTE_FORCE_UP_TO:
        counts["brute force"] = as_real(brute_force.count(problem))
    ours, theirs = counts["default"], load_ganak(problem)()
    slack = 0 if problem.weights is None else _TOLERANCE * ours
    if len(set(counts.values())) == 1 and abs(theirs - ours) <= slack:
        return list(counts), None
    listed = ", ".join(f"{name} {value}" for name, value in {**counts, "pyganak": theirs}.items())
    return list(counts), f"seed {seed} ({task}, at most {size} variables): {listed}"


def _silence_peer() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


@click.command(help=__doc__)
@click.option("--formulas", default=20_000, show_default=True)
@click.option("--first-seed", default=0, show_default=True)
@click.option("--max-variables", default=40, show_default=True)
@click.option("--jobs", default=2, show_default=True)
def main(formulas: int, first_seed: int, max_variables: int, jobs: int) -> None:
    seeds = range(first_seed, first_seed + formulas)
    differences, ended = 0, Counter[str]()
    # Workers are renewed because pyganak keeps memory from call to call.
    with multiprocessing.Pool(jobs, _silence_peer, maxtasksperchild=20) as pool:
        for ways, found in pool.imap(partial(comparison, max_variables=max_variables), seeds, 50):
            ended.update(ways)
            if found:
                differences += 1
                click.echo(found)
    click.echo(f"ended in time: {', '.join(f'{way} {n}' for way, n in ended.items())}")
    click.echo(f"{formulas} formulas, {differences} differences")
    raise SystemExit(differences > 0)


if __name__ == "__main__":
    main()
