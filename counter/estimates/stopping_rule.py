"""Estimates a count from draws under an upper bound, and stops when the guarantee holds.

Under a bound U, let draws arrive at the rate U. Those that pass then arrive at the rate Z, the
count, whichever bound is in use. So Z times the time of the k-th pass has the distribution
Gamma(k), whatever Z is (Mark Huber, Random Structures and Algorithms 50(2), 2017).
"""

import math
from collections.abc import Iterator
from contextlib import closing
from fractions import Fraction
from functools import partial

import numpy as np

from bpe_core.numbers.complex_numbers import as_real
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.seeds import Seed
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES, Steps
from bpe_core.scheduling.scheduler import Scheduler
from counter.estimates.bounds import Bound, Work, bounds
from counter.estimates.draws import passes
from counter.estimates.guarantee import Estimate, Estimates, Guarantee

# The fractions of log(1 + epsilon) that go to chance, to rounding the result, and to its digits.
# What is left covers the floating-point error of the tables.
_FOR_CHANCE, _FOR_WHOLE_NUMBER, _FOR_DIGITS = 0.94, 0.04, 0.01
# The time so far grows by a factor between these with each batch of draws.
_LEAST_GROWTH, _MOST_GROWTH = 1.2, 4
_LOG_MOST_DRAWS = 600
# Passes are drawn and added up as doubles, which count in ones only a little further than this.
_MOST_PASSES = 10**15


def passes_needed(log_factor: float, delta: float) -> int:
    """The k for which Chernoff's bounds put Gamma(k) / k outside the factor with at most delta."""
    # For a tiny factor the difference rounds to 0.
    rate = max(log_factor + math.expm1(-log_factor), _MOST_PASSES**-2)
    return math.ceil(math.log(2 / delta) / rate)


def estimate_by_draws(
    residual: Residual, guarantee: Guarantee, seed: Seed, budget: Budget
) -> Estimates:
    """Half of the work lowers the bound. It gives up without one, or on very few models."""
    log_factor = math.log1p(guarantee.epsilon)
    needed = passes_needed(_FOR_CHANCE * log_factor, guarantee.delta)
    if needed > _MOST_PASSES:
        budget.progress.warn("sampling cannot meet so small an epsilon; the exact count goes on")
        return
    best: list[Bound] = []
    with closing(Scheduler[Estimate](budget.on_one_core())) as scheduler:
        scheduler.add("bounds", lambda own: _metered(_lowering(best, residual, own), own))
        while not best and not scheduler.is_stuck:
            yield found[1] if (found := scheduler.run(TICKS_BETWEEN_PAUSES)) else None
        if not best:
            return
        draws = partial(_drawing, best, residual, log_factor, needed, seed)
        drawing = scheduler.add("draws", lambda own: _metered(draws(own), own))
        while drawing.method.remaining() is None:
            yield found[1] if (found := scheduler.run(TICKS_BETWEEN_PAUSES)) else None


def _metered(work: Iterator[Work | Estimate], budget: Budget) -> Steps[Estimate]:
    def steps() -> Estimates:
        for done in work:
            budget.spend(0 if isinstance(done, Estimate) else done)
            budget.check()
            yield done if isinstance(done, Estimate) else None

    return Steps(steps(), budget)


def _lowering(best: list[Bound], residual: Residual, budget: Budget) -> Iterator[Work | Estimate]:
    for found in bounds(residual, budget):
        if not isinstance(found, Bound):
            yield found
        elif found.log == -math.inf:
            yield Estimate(Fraction(0), is_exact=True)
        elif not best or found.log < best[0].log:
            best[:] = [found]


def _drawing(
    best: list[Bound],
    residual: Residual,
    log_factor: float,
    needed: int,
    seed: Seed,
    budget: Budget,
) -> Iterator[Work | Estimate]:
    rng = np.random.default_rng(seed)
    log_time, passed = -math.inf, 0
    with SatSolver(residual.clauses, budget) as solver:
        while passed < needed:
            bound, started, missing = best[0], log_time, needed - passed
            growth = min(_MOST_GROWTH, _LEAST_GROWTH * needed / (passed + 1))
            log_draws = max(started + math.log(growth - 1) + bound.log, math.log(missing))
            log_draws = min(log_draws, _LOG_MOST_DRAWS)
            found = yield from passes(bound, math.exp(log_draws), solver, rng)
            # A batch's passes are spread evenly over its time, and the last one needed ends it.
            used = rng.beta(missing, found - missing + 1) if found >= missing else 1
            log_time = float(np.logaddexp(started, log_draws - bound.log + math.log(used)))
            passed += found
            yield 0
    value = _from_log(math.log(needed) - log_time, _FOR_DIGITS * log_factor)
    outside = as_real(residual.outside_factor())
    if residual.weights:
        yield Estimate(outside * value)
    elif round(value) and abs(math.log(round(value) / value)) <= _FOR_WHOLE_NUMBER * log_factor:
        yield Estimate(outside * round(value))


def _from_log(log: float, error: float) -> Fraction:
    """With the fewest decimal digits that keep the relative error."""
    log10 = log / math.log(10)
    exponent = math.floor(log10) + math.floor(math.log10(error))
    return round(10 ** (log10 - exponent)) * Fraction(10) ** exponent
