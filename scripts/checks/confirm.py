"""Confirms counts that no other tool gives: a shuffled copy must agree, and so must the sum over
both values of the most frequent shown variable."""

from pathlib import Path

import click
import numpy as np

import bpe
from bpe_core.clauses import Clauses
from scripts.oracles.brute_force import shown_variables


def shuffled(problem: bpe.Problem, seed: int = 0) -> bpe.Problem:
    """The same problem with other numbers, signs and order."""
    rng, total = np.random.default_rng(seed), problem.num_variables
    images = (rng.permutation(total) + 1) * rng.choice((-1, 1), total)
    clauses = list(problem.clauses.substitute(images))
    rng.shuffle(clauses)
    image = {sign * v: sign * x for v, x in enumerate(images.tolist(), 1) for sign in (1, -1)}
    return bpe.Problem(
        Clauses.of(clauses),
        total,
        show=None if problem.show is None else [abs(image[v]) for v in problem.show],
        weights=None
        if problem.weights is None
        else {image[x]: w for x, w in problem.weights.items()},
        multiplier=problem.multiplier,
    )


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(paths: tuple[Path, ...]) -> None:
    for path in paths:
        problem = bpe.read(path)
        # A variable that preprocessing fixes would leave one half empty, and prove nothing.
        shown = set(shown_variables(problem)).intersection(bpe.preprocess(problem).variable_map)
        occurrences = problem.clauses.occurrences(problem.num_variables)
        pivot = max(sorted(shown) or [1], key=lambda variable: occurrences[variable - 1])
        whole = bpe.count(problem)
        halves = sum(bpe.count(problem, assume=[literal]).value for literal in (pivot, -pivot))
        if not whole.value == halves == bpe.count(shuffled(problem)).value:
            raise SystemExit(f"{path}: the counts differ")
        click.echo(f"{path.name}: {whole} confirmed")


if __name__ == "__main__":
    main()
