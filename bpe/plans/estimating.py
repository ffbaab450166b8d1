"""The plan of a count for which an estimate will do: the exact one, and two more rows."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from itertools import count

from bpe.plans import counting
from bpe.plans.attempt import carry_out
from bpe.plans.plan import On, Row
from bpe_core.budget import Budget
from bpe_core.complex_numbers import as_real
from bpe_core.errors import InputError, LimitError
from bpe_core.residual import Residual
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import Steps
from bpe_core.seeds import Seed, derived_seed
from counter.estimates import hashing
from counter.estimates.guarantee import Estimate, Estimates, Guarantee
from counter.estimates.stopping_rule import estimate_by_draws
from counter.options import SearchOptions
from counter.parts import Part
from counter.tally import Estimated, Tally
from preproc.options import Options

# The exact count has about a second to itself.
_WAIT = 150_000_000
# Hashing gets the most of delta, since a smaller one costs it whole further runs.
_RISK_OF_HASHING = 0.75

_Estimator = Callable[[Residual, Guarantee, Seed, Budget], Estimates]


def estimator_rows(guarantee: Guarantee, seed: Seed) -> list[Row]:
    promises = _Promises(guarantee, seed)
    return [
        Row("sampling", On.FINAL, 0.8, partial(promises.start, estimate_by_draws), _WAIT),
        Row("hashing", On.FINAL, 0.5, partial(promises.start, hashing.estimate_by_hashing), _WAIT),
    ]


def estimate(
    residual: Residual,
    search: SearchOptions,
    options: Options | None,
    guarantee: Guarantee,
    seed: Seed,
    budget: Budget,
) -> tuple[Tally, str]:
    if all(as_real(weight) >= 0 for weight in residual.weights.values):
        rows = [*counting.auto_rows(search.digits), *estimator_rows(guarantee, seed)]
        outcome = carry_out(counting.counting_plan(options, rows), residual, budget)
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


class _Promises:
    """Divides the guarantee among the parts that are open when an estimator first runs."""

    def __init__(self, guarantee: Guarantee, seed: Seed) -> None:
        self._guarantee, self._seed, self._numbers = guarantee, seed, count()
        self._open_parts = 0

    def start(self, estimator: _Estimator, part: Part, budget: Budget) -> Steps[Tally]:
        seed = derived_seed(self._seed, next(self._numbers))
        return Steps(self._tallies(estimator, part, seed, budget), budget)

    def _tallies(
        self, estimator: _Estimator, part: Part, seed: Seed, budget: Budget
    ) -> Generator[Tally | None, None, None]:
        residual, is_hashing = part.residual, estimator is hashing.estimate_by_hashing
        can_hash = not residual.weights and residual.support.any() and hashing.is_installed()
        if is_hashing and not can_hash:
            if not residual.weights and not hashing.is_installed():
                budget.progress.summary("the extra 'approx' would add a second way to estimate")
            return
        self._open_parts = self._open_parts or part.open_parts
        risk = _RISK_OF_HASHING if is_hashing else 1 - _RISK_OF_HASHING * can_hash
        guarantee = self._guarantee.for_factors(self._open_parts).with_share_of_risk(risk)
        with closing(estimator(residual, guarantee, seed, budget)) as estimates:
            for found in estimates:
                yield found and _tally(found, residual, budget)


def _tally(found: Estimate, residual: Residual, budget: Budget) -> Tally:
    if not found.is_exact:
        return Estimated(found.value, True)
    if found.value or residual.satisfiable:
        return Tally(found.value, True)
    with SatSolver(residual.clauses, budget) as solver:
        return Tally(found.value, bool(solver.solve()))
