"""The exact count and the estimators in turn, on each part that short searches leave open."""

import math
import time
from contextlib import ExitStack, closing
from itertools import chain, repeat
from typing import NamedTuple

from bpe_core.budget import Budget
from bpe_core.rationals import product
from bpe_core.residual import Residual
from bpe_core.sat import SatSolver
from bpe_core.seeds import Seed, derived_seed
from counter import schedule
from counter.engine import Preprocessor
from counter.estimates import hashing
from counter.estimates.guarantee import Estimate, Guarantee, Steps
from counter.estimates.stopping_rule import estimate_by_draws
from counter.schedule import Part, Round
from counter.tally import Tally

_TURN = Round(0, 30_000_000, 3_000_000)
# The exact count's turns, with those that decompose at about the places that `auto` has them.
_FIRST_TURNS = (_TURN._replace(seconds=0.4), *[_TURN] * 250, _TURN._replace(seconds=4))
# The seconds that the exact count gets first, and then each method's part of the time.
_HEAD_START = 1
_PARTS_OF_TIME = {"exact": 4, "sampling": 2.5, "hashing": 1.5}
# Hashing gets the most of delta, since a smaller one costs it whole further runs.
_RISK_OF_HASHING = 0.75
# What a step is charged at least, so that one that only looks at a child process is rare.
_LEAST_STEP = 0.01


class Outcome(NamedTuple):
    tally: Tally
    engine: str
    is_exact: bool


def count_or_estimate(
    residual: Residual,
    preprocessor: Preprocessor | None,
    guarantee: Guarantee,
    seed: Seed,
    budget: Budget,
) -> Outcome:
    """No weight may be negative."""
    if answer := schedule.count_if_easy(residual, preprocessor, budget):
        return Outcome(*answer, is_exact=True)
    factor, powers = schedule.short_rounds(residual, preprocessor, budget)
    found = {part: Outcome(*part.answer, is_exact=True) for part in powers if part.answer}
    open_powers = {part: power for part, power in powers.items() if not part.answer}
    for index, part in enumerate(open_powers):
        if all(outcome.tally.satisfiable for outcome in found.values()):
            own = guarantee.for_factors(sum(open_powers.values()))
            found[part] = _race(part, own, derived_seed(seed, index), budget)
            part.rest()
    outcomes = list(found.values())
    if unsatisfiable := [outcome for outcome in outcomes if not outcome.tally.satisfiable]:
        return unsatisfiable[0]
    value = product([factor, *(found[part].tally.value ** powers[part] for part in found)])
    # An estimate is never 0, so a 0 comes from an exact factor.
    estimates = [outcome for outcome in outcomes if not outcome.is_exact]
    return Outcome(
        Tally(value, True), (estimates or outcomes)[-1].engine, not (estimates and value)
    )


def _race(part: Part, guarantee: Guarantee, seed: Seed, budget: Budget) -> Outcome:
    residual = part.residual
    can_hash = not residual.weights and residual.support.any() and hashing.is_installed()
    if not residual.weights and not hashing.is_installed():
        budget.progress.summary("the extra 'approx' would add a second way to estimate")
    hashing_risk = _RISK_OF_HASHING if can_hash else 0
    for_hashing, for_draws = map(guarantee.with_share_of_risk, (hashing_risk, 1 - hashing_risk))
    searching = budget.share(1)
    ways = {
        "exact": _exact(part, searching),
        "sampling": estimate_by_draws(residual, for_draws, seed, budget),
    }
    if can_hash:
        searching.jobs = max(1, budget.jobs - 1)
        ways["hashing"] = hashing.estimate_by_hashing(
            residual, for_hashing, seed, budget.jobs > 1, budget
        )
    budget.progress.note(f"in turn on {residual.size}: {', '.join(ways)}")
    with ExitStack() as stack:
        for way in ways.values():
            stack.enter_context(closing(way))
        name, estimate = _first_estimate(ways, budget)
    if part.answer:
        return Outcome(*part.answer, is_exact=True)
    budget.progress.note(f"answered by {name}")
    is_satisfiable = bool(estimate.value) or _has_model(residual, budget)
    return Outcome(Tally(estimate.value, is_satisfiable), name, estimate.is_exact)


def _first_estimate(ways: dict[str, Steps], budget: Budget) -> tuple[str, Estimate]:
    """The next step goes to the way that is furthest behind its part of the time."""
    used = {name: 0 if name == "exact" else _HEAD_START / _PARTS_OF_TIME["exact"] for name in ways}
    while True:
        budget.check()
        name, started = min(used, key=used.__getitem__), time.monotonic()
        try:
            if estimate := next(ways[name]):
                return name, estimate
            used[name] += max(time.monotonic() - started, _LEAST_STEP) / _PARTS_OF_TIME[name]
        except StopIteration:
            used[name] = math.inf


def _exact(part: Part, budget: Budget) -> Steps:
    for turn in chain(_FIRST_TURNS, repeat(_TURN)):
        answer = part.attempt([turn], budget)
        yield answer and Estimate(answer[0].value, is_exact=True)


def _has_model(residual: Residual, budget: Budget) -> bool:
    if residual.satisfiable:
        return True
    with SatSolver(residual.clauses, budget) as solver:
        return bool(solver.solve())
