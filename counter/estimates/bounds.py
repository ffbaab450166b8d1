"""Upper bounds on a count, each with a way to draw assignments under it.

They are those of native/mini_buckets.hpp. Tables hold natural logarithms.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from bpe_core.arrays import Floats, Ints, Mask
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.numbers.rationals import log10
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.scheduler import FIRST_SLICE
from bpe_core.weights import both_literals
from counter.estimates._native import MiniBuckets
from counter.parts import MOST_CLAUSES_IN_PYTHON, Part

# The generators here and in draws.py yield the ticks of each step.
Work: TypeAlias = int

_WIDTHS = (10, 14, 17, 20)
_BYTES_PER_ENTRY = 40
# What an operation of NumPy on a table takes, and each entry or variable in it.
TICKS_PER_ARRAY, TICKS_PER_ENTRY = 6000, 6
# Passes at one width go on while each takes this much off the bound's logarithm.
MOST_PASSES, LEAST_GAIN = 12, 0.25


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


def literal_logs(residual: Residual) -> Floats:
    """The logarithm of the weight of each variable's positive literal, and then of its negative."""
    logs = np.array([log10(as_real(weight)) for weight in residual.weights.values]) * math.log(10)
    found: Floats = logs[residual.weights.codes(both_literals(residual.originals))]
    return found


def mini_buckets(
    residual: Residual, counted: Mask, logs: Floats, width: int, model: Mask | None, budget: Budget
) -> MiniBuckets | None:
    """`None` if they do not fit the memory."""
    kernel = MiniBuckets(residual.native(), counted, logs, width, model, budget.raising_poll)
    return kernel if _BYTES_PER_ENTRY * kernel.entries <= budget.usable_bytes() else None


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
    kernel = mini_buckets(residual, counted, literal_logs(residual), width, None, budget)
    if kernel is None:
        return True
    is_sufficient = kernel.has_all_clauses and not kernel.has_parted(False)
    is_whole = is_sufficient and not kernel.has_parted(True)
    last, reported = math.inf, 0
    for _ in range(MOST_PASSES):
        log = None
        while log is None:
            log = kernel.run(FIRST_SLICE)
            yield kernel.ticks - reported
            reported = kernel.ticks
        if log == -math.inf:
            yield Bound(log, residual.originals[:0], [], True)
            return True
        variables, factors = yield from _draws(kernel, counted)
        yield Bound(log, variables, factors, is_sufficient)
        if is_whole or not last - LEAST_GAIN > log:
            break
        last = log
    return is_whole


def _draws(
    kernel: MiniBuckets, counted: Mask
) -> Generator[Work, None, tuple[Ints, list[list[Factor]]]]:
    """The counted variables, the last to be eliminated first, and the factors of each."""
    places: dict[int, int] = {}
    factors: list[list[Factor]] = []
    for table, (variable, rest) in reversed(list(enumerate(kernel.scopes()))):
        if counted[variable]:
            if places.setdefault(variable, len(factors)) == len(factors):
                factors.append([])
            logs = kernel.factors(table).reshape(2, -1)
            factors[-1].append(Factor([places[other] for other in rest], logs))
            yield TICKS_PER_ARRAY
    return np.array(list(places), dtype=np.int32) + 1, factors
