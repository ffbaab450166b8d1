"""Upper bounds on a count, each with a way to draw assignments under it.

These are the weighted mini-buckets of Liu and Ihler (ICML 2011). By Hölder's inequality, a sum of
products is at most the product of the factors' norms, if their exponents add up to 1. Tables hold
natural logarithms.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Floats, Ints, Mask
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.numbers.rationals import log10
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from counter.estimates.mini_buckets import MiniBucket, buckets
from counter.parts import MOST_CLAUSES_IN_PYTHON, Part

# The generators here and in draws.py yield the ticks of each step.
Work: TypeAlias = int

_WIDTHS = (10, 14, 17, 20)
_BYTES_PER_ENTRY = 64
# What an operation of NumPy on a table takes, and each entry or variable in it.
TICKS_PER_ARRAY, TICKS_PER_ENTRY = 6000, 6
_TICKS_PER_TABLE = 3 * TICKS_PER_ARRAY
# Passes at one width go on while each takes this much off the bound's logarithm.
_MOST_PASSES, _LEAST_GAIN = 12, 0.25
_EXPONENT_STEP, _LEAST_EXPONENT = 3, 1e-3
# The logarithm of 0. It is finite, so that two of them can be subtracted.
_ZERO, _BELOW_ANY_WEIGHT = -1e30, -1e20


class Factor(NamedTuple):
    """`logs[value, i]`, where bit k of i is the value of the variable drawn at `places[k]`."""

    places: list[int]
    logs: Floats


class Bound(NamedTuple):
    """The `variables` are drawn in their order. A value's chance is the product of its factors.

    The two may add up to less than 1, and the draw then fails with what is left. So each assignment
    has the probability of its weight over the bound, unless a clause rules it out.
    """

    log: float
    variables: Ints
    factors: list[list[Factor]]
    # Whether a draw that does not fail is a model. If not, a SAT call must tell.
    is_sufficient: bool


class _Table:
    """A mini-bucket at work. Its variable picks the row, and the others pick the column."""

    def __init__(self, variable: int, mini: MiniBucket, children: list["_Table"]) -> None:
        self.rest, self.children = sorted(mini.rest), children
        bit = {v: place for place, v in enumerate([*self.rest, variable])}
        forbidden = np.zeros((2,) * len(bit), dtype=np.bool_)
        for clause in mini.clauses:
            false = {bit[abs(literal) - 1]: int(literal < 0) for literal in clause}
            forbidden[tuple(false.get(b, slice(None)) for b in reversed(range(len(bit))))] = True
        self._forbidden = forbidden.ravel()
        # For each child, the column of its result that each entry here takes.
        self._columns = [
            _subset_sums([1 << child.rest.index(v) if v in child.rest else 0 for v in bit])
            for child in children
        ]
        self.exponent, self.shift = 1.0, np.zeros(2)
        self.result, self.factors = np.zeros(1), np.zeros((2, 1))
        # The logarithm of what the later tables make of each column.
        self._outside = np.zeros(1)
        self.belief: Floats = np.ones(1)
        self.work = _TICKS_PER_TABLE + TICKS_PER_ENTRY * forbidden.size

    def gathered(self) -> Floats:
        logs = self._forbidden * _ZERO
        for child, columns in zip(self.children, self._columns, strict=True):
            logs += child.result.take(columns)
        return logs.reshape(2, -1) + self.shift[:, None]

    def eliminate(self, logs: Floats) -> None:
        odds = np.exp(np.abs(logs[0] - logs[1]) / -self.exponent)
        self.result = logs.max(axis=0) + self.exponent * np.log1p(odds)
        self.factors = logs - self.result

    def opinion(self, logs: Floats) -> tuple[Floats, float]:
        """The logarithms of its variable's two probabilities, and its entropy given the others."""
        scaled = (logs + self._outside) / self.exponent
        scaled -= scaled.max()
        joint = np.exp(scaled)
        total, columns = joint.sum(), joint.sum(axis=0)
        entropy = (columns * np.log(columns + 1e-300)).sum() - (joint * scaled).sum()
        return np.log(joint.sum(axis=1) / total + 1e-9), entropy / total

    def tell_children(self) -> None:
        known = self.exponent * np.log(self.belief + 1e-300) - self.result
        self._outside = np.where(self.belief > 0, known, _ZERO)
        joint = (np.exp(self.factors / self.exponent) * self.belief).ravel()
        for child, columns in zip(self.children, self._columns, strict=True):
            child.belief = np.bincount(columns, joint).astype(np.float64, copy=False)


def _subset_sums(numbers: list[int]) -> NDArray[np.intp]:
    """Entry i is the sum of the numbers at the set bits of i."""
    sums = np.zeros(1 << len(numbers), dtype=np.intp)
    for bit, number in enumerate(numbers):
        np.add(sums[: 1 << bit], number, out=sums[1 << bit : 2 << bit])
    return sums


def bounds(residual: Residual, budget: Budget) -> Iterator[Bound | Work]:
    """Bounds on the count of the clauses, with ever wider tables, and the work in between.

    Defined variables may be drawn too, which brings more clauses to bear, or be treated as hidden,
    which cannot count them twice. Either may give the lower bound.
    """
    if len(residual.clauses) > MOST_CLAUSES_IN_PYTHON:
        return
    for width in _WIDTHS:
        for counted in Part(residual).countable_sets:
            if (yield from _at_width(residual, counted, width, budget)):
                return


def _at_width(
    residual: Residual, counted: Mask, width: int, budget: Budget
) -> Generator[Bound | Work, None, bool]:
    """Returns whether more width is of no use."""
    clauses = residual.clauses.select(residual.clauses.sizes <= width)
    plan = {}
    for variable, minis, seen in buckets(clauses, counted, width):
        plan[variable] = minis
        yield _TICKS_PER_TABLE + TICKS_PER_ENTRY * seen
    entries = sum(2 << len(mini.rest) for minis in plan.values() for mini in minis)
    if _BYTES_PER_ENTRY * entries > budget.usable_bytes():
        return True
    drawn = yield from _tables(residual, plan, counted)
    if drawn is None:
        yield Bound(-math.inf, residual.originals[:0], [], True)
        return True
    place = {variable: index for index, variable in enumerate(drawn)}
    has_all = len(clauses) == len(residual.clauses)
    is_sufficient = has_all and all(len(plan[v]) == 1 for v in plan if v not in drawn)
    is_whole = has_all and all(len(minis) == 1 for minis in plan.values())
    last = math.inf
    for _ in range(_MOST_PASSES):
        log = yield from _pass(list(drawn.values()))
        factors = [
            [Factor([place[v] for v in t.rest], t.factors) for t in ts] for ts in drawn.values()
        ]
        yield Bound(log, np.array(list(drawn), dtype=np.int32) + 1, factors, is_sufficient)
        if is_whole or not last - _LEAST_GAIN > log > -math.inf:
            break
        last = log
        for tables in drawn.values():
            for table in tables:
                table.tell_children()
                yield table.work
    return is_whole


def _tables(
    residual: Residual, plan: dict[int, list[MiniBucket]], counted: Mask
) -> Generator[Work, None, dict[int, list[_Table]] | None]:
    """Those of the counted variables, the last to be eliminated first; `None` if there is no model.

    Any value will do for another variable, so its result is the larger of its rows, once for all.
    """
    made: dict[MiniBucket, _Table] = {}
    for variable, minis in plan.items():
        original = int(residual.originals[variable])
        weights = [log10(as_real(residual.weight(x))) * math.log(10) for x in (-original, original)]
        for mini in minis:
            table = made[mini] = _Table(variable, mini, [made[child] for child in mini.children])
            if counted[variable]:
                table.exponent = 1 / len(minis)
                table.shift = np.maximum(weights, _ZERO) / len(minis)
            else:
                table.result = table.gathered().max(axis=0)
                if table.result.max() < _BELOW_ANY_WEIGHT:
                    return None
            yield table.work
    return {v: [made[mini] for mini in plan[v]] for v in reversed(plan) if counted[v]}


def _pass(by_variable: list[list[_Table]]) -> Generator[Work, None, float]:
    """Eliminates each variable anew, and returns the logarithm of the bound."""
    constants = []
    for tables in reversed(by_variable):
        logs = [table.gathered() for table in tables]
        if len(tables) > 1:
            _reconcile(tables, logs)
        for table, own in zip(tables, logs, strict=True):
            table.eliminate(own)
            if table.result.max() < _BELOW_ANY_WEIGHT:
                return -math.inf
            if not table.rest:
                constants.append(table.result[0])
            yield table.work
    return math.fsum(constants)


def _reconcile(tables: list[_Table], logs: list[Floats]) -> None:
    """The bound is least where the tables of a variable agree on its probabilities and entropy.

    The shifts add up to nothing and the exponents to 1, so it is a bound whatever they are.
    """
    opinions = [table.opinion(own) for table, own in zip(tables, logs, strict=True)]
    marginals, entropies = (np.array(column) for column in zip(*opinions, strict=True))
    old = np.array([table.exponent for table in tables])
    shifts = old[:, None] * (old @ marginals - marginals)
    new = old * np.exp(-_EXPONENT_STEP * old * (entropies - old @ entropies))
    new = np.maximum(new / new.sum(), _LEAST_EXPONENT)
    for table, own, shift, exponent in zip(tables, logs, shifts, new / new.sum(), strict=True):
        own += shift[:, None]
        table.shift, table.exponent = table.shift + shift, exponent
