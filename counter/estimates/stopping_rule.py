"""Estimates a count from draws of a relaxation, and stops when the guarantee holds.

Dagum, Karp, Luby and Ross, "An Optimal Algorithm for Monte Carlo Estimation", SIAM Journal on
Computing 29(5), 2000: the stopping rule theorem.
"""

import math
from fractions import Fraction

import numpy as np

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from bpe_core.seeds import Seed, derived_seed
from counter.estimates.guarantee import Estimate, Guarantee, Steps
from counter.estimates.relaxation import Relaxation, relaxations


def successes_needed(error: float, delta: float) -> int:
    """This over the draws that it took is within a relative `error` of the chance of a success."""
    return math.ceil(1 + (1 + error) * 4 * (math.e - 2) * math.log(2 / delta) / error**2)


def estimate_by_draws(
    residual: Residual, guarantee: Guarantee, seed: Seed, budget: Budget
) -> Steps:
    """It ends early if no relaxation can be built.

    Steps take turns between drawing and building a tighter relaxation. The n-th of those starts
    the rule anew, with the share 1 / (n (n + 1)) of the risk.
    """
    tighter = relaxations(residual, budget)
    drawing: Steps | None = None
    attempts = 0
    while (relaxation := next(tighter, False)) is not False or drawing:
        if isinstance(relaxation, Relaxation):
            attempts += 1
            own = guarantee.with_share_of_risk(1 / (attempts * (attempts + 1)))
            drawing = _draws(relaxation, own, not residual.weights, derived_seed(seed, attempts))
        yield next(drawing) if drawing else None


def _draws(
    relaxation: Relaxation, guarantee: Guarantee, is_whole_number: bool, seed: Seed
) -> Steps:
    if relaxation.is_whole or not relaxation.count:
        yield Estimate(relaxation.count, is_exact=True)
    error = guarantee.epsilon / (1 + guarantee.epsilon)
    # Rounding to the nearest whole number at most doubles the distance from a whole number.
    needed = successes_needed(error / 2 if is_whole_number else error, guarantee.delta)
    draws = successes = 0
    for _, passed in relaxation.trials(seed):
        places = np.flatnonzero(passed)
        if successes + len(places) >= needed:
            draws += int(places[needed - successes - 1]) + 1
            value = relaxation.count * Fraction(needed, draws)
            yield Estimate(Fraction(round(value)) if is_whole_number else value)
            return
        draws, successes = draws + len(passed), successes + len(places)
        yield None
