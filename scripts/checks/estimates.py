"""Hold each estimator, with no exact engine beside it, to its guarantee on known counts."""

from fractions import Fraction
from functools import cache
from random import Random
from unittest.mock import patch

import click

import bpe
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.residual import Residual
from bpe_core.runtime.seeds import as_seed
from counter.estimates.guarantee import DEFAULT_DELTA, DEFAULT_EPSILON, Guarantee
from counter.estimates.hashing import estimate_by_hashing
from counter.estimates.stopping_rule import estimate_by_draws
from scripts.generators.random_problems import TASKS
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force

_VARIABLES, _SHOWN, _CLAUSES, _PROBLEMS = 16, 12, 20, 10
# So narrow that the bound is well above the count even of these formulas.
_WIDTHS = (4,)


@cache
def _known(task: str, number: int) -> tuple[bpe.Problem, Fraction]:
    rng = Random(number)
    shown = range(1, (_SHOWN if task.startswith("p") else _VARIABLES) + 1)
    weights = {x: Fraction(rng.randint(1, 9), 7) for v in shown for x in (v, -v)}
    problem = bpe.Problem(
        uniform_cnf(_VARIABLES, _CLAUSES, number).clauses,
        _VARIABLES,
        show=shown if task.startswith("p") else None,
        weights=weights if "w" in task else None,
    )
    return problem, as_real(brute_force.count(problem))


def misses(method: str, task: str, guarantee: Guarantee, runs: int) -> int:
    """How many of so many seeded estimates are outside the factor."""
    total, factor = 0, 1 + Fraction(guarantee.epsilon)
    for seed in range(runs):
        problem, count = _known(task, seed % _PROBLEMS)
        residual = Residual(problem, budget := bpe.Budget())
        if method == "hashing":
            steps = estimate_by_hashing(residual, guarantee, as_seed(seed), budget)
        else:
            steps = estimate_by_draws(residual, guarantee, as_seed(seed), budget)
        with patch("counter.estimates.bounds._WIDTHS", _WIDTHS):
            estimate = next(filter(None, steps))
        steps.close()
        assert not estimate.is_exact
        total += not count / factor <= estimate.value <= count * factor
    return total


@click.command(help=__doc__)
@click.option("--runs", default=500, show_default=True, help="For each row.")
def main(runs: int) -> None:
    click.echo("| Method | Task | Epsilon | Runs | Misses |\n|---|---|---|---|---|")
    most = 0
    for method, tasks in (("sampling", TASKS), ("hashing", ("mc", "pmc"))):
        for task in tasks:
            for epsilon in (DEFAULT_EPSILON, 0.1):
                found = misses(method, task, Guarantee(epsilon, DEFAULT_DELTA), runs)
                click.echo(f"| {method} | {task} | {epsilon} | {runs} | {found} |")
                most = max(most, found)
    raise SystemExit(most > DEFAULT_DELTA * runs)


if __name__ == "__main__":
    main()
