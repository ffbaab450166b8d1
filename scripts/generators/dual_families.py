"""Formulas that tell the engines apart. Usage: python -m scripts.generators.dual_families NAME N

The clause and the parity formula are those of Möhle and Biere's experiments.
"""

import argparse
import sys
from collections.abc import Callable
from functools import reduce

from bpe import Problem
from scripts.generators.gates import TseitinBuilder


def clause(size: int) -> str:
    """One clause, with 2^n - 1 models."""
    return " | ".join(f"x{i}" for i in range(1, size + 1)) + "\n"


def parity(size: int) -> str:
    """A clause, or that some x(n + i) is the parity of all its variables but xi: 4^n - 1 models."""
    names = [f"x{i}" for i in range(1, size + 1)]
    rows = [
        f"(x{size + i + 1} = {' ^ '.join(names[:i] + names[i + 1 :]) or '0'})" for i in range(size)
    ]
    return " |\n".join([f"({' | '.join(names)})", *rows]) + "\n"


def parity_cnf(size: int) -> str:
    """The parity formula as plain DIMACS: a chain of XOR gates for each row, with none shared."""
    builder = TseitinBuilder()
    inputs = [builder.variable() for _ in range(size)]
    checks = [builder.variable() for _ in range(size)]
    rows = [
        -reduce(builder.xor, [*inputs[:i], *inputs[i + 1 :], check])
        for i, check in enumerate(checks)
    ]
    output = builder.disjunction(builder.disjunction(*inputs), *rows)
    return Problem([*builder.clauses, [output]], builder.num_variables).to_dimacs()


def witnessed(size: int) -> str:
    """A unit, and n shown variables that each equal a hidden one: 2^n models in one cube."""
    clauses = [[1]]
    for shown in range(2, size + 2):
        clauses += [[shown, -(shown + size)], [-shown, shown + size]]
    return Problem(clauses, show=range(1, size + 2)).to_dimacs()


def chain(size: int) -> str:
    """No two neighbours are both false. That splits into components, and needs very many cubes."""
    return Problem([[i, i + 1] for i in range(1, size)], size).to_dimacs()


FAMILIES: dict[str, Callable[[int], str]] = {
    "chain": chain,
    "clause": clause,
    "parity": parity,
    "parity-cnf": parity_cnf,
    "witnessed": witnessed,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=FAMILIES)
    parser.add_argument("size", type=int)
    arguments = parser.parse_args()
    sys.stdout.write(FAMILIES[arguments.name](arguments.size))
