"""Counting by truth table: the oracle for tests. It shares no logic with the product."""

from collections.abc import Iterable
from fractions import Fraction
from math import prod

import numpy as np

from bpe import Problem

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


def count(problem: Problem) -> Fraction:
    weights = problem.weights or {}
    weighted = [v for v in shown_variables(problem) if v in weights or -v in weights]
    # Whole numbers keep this quick: each variable's weights times their denominators.
    pairs = {v: (Fraction(weights.get(-v, 1)), Fraction(weights.get(v, 1))) for v in weighted}
    scales = {v: low.denominator * high.denominator for v, (low, high) in pairs.items()}
    table = [(v - 1, [int(weight * scales[v]) for weight in pairs[v]]) for v in weighted]
    total = sum(prod(pair[row >> bit & 1] for bit, pair in table) for row in models(problem))
    return problem.multiplier * Fraction(total, prod(scales.values()))


def distribution(problem: Problem) -> dict[int, Fraction]:
    """The weight of each of `models`."""
    weights, shown = problem.weights or {}, shown_variables(problem)
    return {
        row: Fraction(prod(weights.get(v if row >> (v - 1) & 1 else -v, 1) for v in shown))
        for row in models(problem)
    }


def as_row(literals: Iterable[int]) -> int:
    return sum(1 << (literal - 1) for literal in literals if literal > 0)
