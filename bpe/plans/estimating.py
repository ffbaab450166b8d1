"""The plan of a count for which an estimate will do: the exact one, and two more rows."""

from collections.abc import Callable, Generator
from contextlib import closing

from bpe.plans import counting
from bpe.plans.attempt import Watch, carry_out
from bpe.plans.plan import Request
from bpe_core.errors import InputError, LimitError
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.seeds import Seed, derived_seed
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import stepwise
from counter.estimates import hashing
from counter.estimates.guarantee import Estimate, Estimates, Guarantee, Guarantees
from counter.estimates.stopping_rule import estimate_by_draws
from counter.options import SearchOptions
from counter.parts import Part
from counter.tally import Estimated, Tally
from preproc.options import Options

# Hashing gets the most of delta, since a smaller one costs it whole further runs.
_RISK_OF_HASHING = 0.75

_Estimator = Callable[[Residual, Guarantee, Seed, Budget], Estimates]
_Tallies = Generator[Tally | None, None, None]


def estimate(
    residual: Residual,
    search: SearchOptions,
    options: Options | None,
    guarantee: Guarantee,
    seed: Seed,
    budget: Budget,
    watch: Watch | None = None,
) -> tuple[Tally, str]:
    if all(as_real(weight) >= 0 for weight in residual.weights.values):
        guarantees = Guarantees(guarantee)
        request = Request(**vars(search), preprocessing=options, seed=seed, guarantees=guarantees)
        outcome = carry_out(counting.counting_plan("estimate", request), residual, budget, watch)
        assert outcome is not None  # The search never gives up.
        found = counting.multiplied(outcome)
        residual.become(outcome.latest)
        return found
    # Terms of both signs can cancel, so no bound on the relative error could be given.
    budget.progress.warn("negative weights cannot be estimated, so only the exact count runs")
    try:
        return counting.count(residual, search, options, budget)
    except LimitError as error:
        raise InputError(
            f"negative weights cannot be estimated, and the exact count had {error}"
        ) from None


@stepwise
def by_sampling(part: Part, request: Request, budget: Budget) -> _Tallies:
    risk = 1 - _RISK_OF_HASHING * _can_hash(part.residual)
    yield from _tallies(estimate_by_draws, risk, part, request, budget)


@stepwise
def by_hashing(part: Part, request: Request, budget: Budget) -> _Tallies:
    if _can_hash(part.residual):
        yield from _tallies(hashing.estimate_by_hashing, _RISK_OF_HASHING, part, request, budget)
    elif not part.residual.weights and not hashing.is_installed():
        budget.progress.summary("the extra 'approx' would add a second way to estimate")


def _tallies(
    estimator: _Estimator, risk: float, part: Part, request: Request, budget: Budget
) -> _Tallies:
    assert request.guarantees is not None
    assert request.seed is not None
    guarantee, number = request.guarantees.for_next(part.open_parts)
    seed = derived_seed(request.seed, number)
    with closing(estimator(part.residual, guarantee.with_risk(risk), seed, budget)) as estimates:
        for found in estimates:
            yield found and _tally(found, part.residual, budget)


def _can_hash(residual: Residual) -> bool:
    return not residual.weights and bool(residual.support.any()) and hashing.is_installed()


def _tally(found: Estimate, residual: Residual, budget: Budget) -> Tally:
    if not found.is_exact:
        return Estimated(found.value, True)
    if found.value or residual.satisfiable:
        return Tally(found.value, True)
    with SatSolver(residual.clauses, budget) as solver:
        return Tally(found.value, bool(solver.solve()))
