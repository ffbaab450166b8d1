"""Counting by truth table: the oracle for tests. It shares no logic with the product."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm, prod

import numpy as np

from bpe import Complex, Problem

MAX_VARIABLES = 24


def shown_variables(problem: Problem) -> list[int]:
    return list(range(1, problem.num_variables + 1) if problem.show is None else problem.show)


def models(problem: Problem, onto: Iterable[int] | None = None) -> set[int]:
    """The models, projected on the shown variables or on `onto`. Bit v - 1 is variable v."""
    if problem.num_variables > MAX_VARIABLES:
        raise ValueError(f"{problem.num_variables} variables are too many for a truth table")
    rows = np.arange(1 << problem.num_variables)
    for clause in problem.clauses:
        positive = sum({1 << (literal - 1) for literal in clause if literal > 0})
        negative = sum({1 << (-literal - 1) for literal in clause if literal < 0})
        rows = rows[((rows & positive) | (~rows & negative)) != 0]
    kept = shown_variables(problem) if onto is None else onto
    return set((rows & sum(1 << (variable - 1) for variable in kept)).tolist())


def count(problem: Problem) -> Fraction | Complex:
    weights, shown = problem.weights or {}, shown_variables(problem)
    # Whole numbers keep this quick: each variable's weights times their denominators.
    table, factor = [], problem.multiplier
    for v in (v for v in shown if v in weights or -v in weights):
        pair = [weights.get(literal, Fraction(1)) for literal in (-v, v)]
        scale = lcm(*(part.denominator for w in pair for part in (w.real, w.imag)))
        table.append((v - 1, [(int(w.real * scale), int(w.imag * scale)) for w in pair]))
        factor /= scale
    real = imag = 0
    for row in models(problem):
        a, b = 1, 0
        for bit, whole in table:
            c, d = whole[row >> bit & 1]
            a, b = a * c - b * d, a * d + b * c
        real, imag = real + a, imag + b
    return Complex(factor * real, factor * imag) if problem.task == "amc-complex" else factor * real


def distribution(problem: Problem) -> dict[int, Fraction]:
    """The weight of each of `models`, which must be real."""
    weights, shown = (
        {x: w.real for x, w in (problem.weights or {}).items()},
        shown_variables(problem),
    )
    return {
        row: Fraction(prod(weights.get(v if row >> (v - 1) & 1 else -v, 1) for v in shown))
        for row in models(problem)
    }


def as_row(literals: Iterable[int]) -> int:
    return sum(1 << (literal - 1) for literal in literals if literal > 0)
