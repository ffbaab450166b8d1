"""Projected problems.

Usage: python -m scripts.generators.projected_families FAMILY SIZE SHOWN [SEED]

The families of Aziz, Chu, Muise and Stuckey's table 1. SIZE is the number of clauses for `3sat`,
and of rounds for `circuit`. The formula does not depend on SHOWN, and the show sets are nested.
"""

import argparse
import sys
from collections.abc import Callable
from random import Random

from bpe import Problem
from scripts.generators.gates import TseitinBuilder

_SAT_VARIABLES = 100
_CIRCUIT_INPUTS = 30


def three_sat(rng: Random, num_clauses: int) -> Problem:
    """Uniform random 3-SAT."""
    variables = range(1, _SAT_VARIABLES + 1)
    clauses = [[rng.choice((v, -v)) for v in rng.sample(variables, 3)] for _ in range(num_clauses)]
    return Problem(clauses, _SAT_VARIABLES)


def circuit(rng: Random, rounds: int) -> Problem:
    """Each round joins all inputs into one tree of AND, OR and NOT gates, and fixes its root.

    The root gets the value that one random input gives it, so there always is a model.
    """
    builder = TseitinBuilder()
    values = {builder.variable(): rng.random() < 0.5 for _ in range(_CIRCUIT_INPUTS)}
    for _ in range(rounds):
        pool = [(variable, values[variable]) for variable in values]
        while len(pool) > 1:
            operator = rng.choice(("and", "or", "not"))
            left, left_value = pool.pop(rng.randrange(len(pool)))
            if operator == "not":
                pool.append((builder.conjunction(-left), not left_value))
                continue
            right, right_value = pool.pop(rng.randrange(len(pool)))
            if operator == "and":
                pool.append((builder.conjunction(left, right), left_value and right_value))
            else:
                pool.append((builder.disjunction(left, right), left_value or right_value))
        root, value = pool[0]
        builder.clauses.append([root if value else -root])
    return Problem(builder.clauses, builder.num_variables)


FAMILIES: dict[str, Callable[[Random, int], Problem]] = {"3sat": three_sat, "circuit": circuit}


def generate(family: str, size: int, shown: int, seed: int = 0) -> Problem:
    """The formula, projected on `shown` random variables, or on all if it has no more."""
    rng = Random(f"{family} {size} {seed}")
    formula = FAMILIES[family](rng, size)
    total = formula.num_variables
    return Problem(formula.clauses, total, show=rng.sample(range(1, total + 1), total)[:shown])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("shown", type=int)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    sys.stdout.write(generate(**vars(parser.parse_args())).to_dimacs())
