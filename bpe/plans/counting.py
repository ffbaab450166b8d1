"""The plan of an exact count."""

import pkgutil
from collections.abc import Generator
from fractions import Fraction

from bpe.plans.attempt import Results, Watch, carry_out, in_turns
from bpe.plans.plan import Plan, Request
from bpe_core.errors import InputError
from bpe_core.numbers.complex_numbers import product
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import stepwise
from counter.options import SearchOptions
from counter.parts import Part, independent_parts
from counter.tally import Estimated, Tally
from preproc.options import Options

_TICKS_TO_REFUTE = 50_000_000


@stepwise
def refutation(part: Part, request: Request, budget: Budget) -> Generator[Tally | None, None, None]:
    """Without preprocessing, nothing else sees that a part further on has no model."""
    if request.preprocessing is None:
        with SatSolver(part.residual.clauses, budget, _TICKS_TO_REFUTE) as solver:
            if (yield from solver.solving()) is False:
                yield Tally(Fraction(0), False)


def counting_plan(question: str, request: Request) -> Plan:
    def has_no_model(tally: Tally) -> bool:
        return not tally.satisfiable

    return Plan.of(question, request, "count", "counting", independent_parts, has_no_model)


def count(
    residual: Residual,
    search: SearchOptions,
    options: Options | None,
    budget: Budget,
    watch: Watch | None = None,
) -> tuple[Tally, str]:
    """The count and its engine. The residual becomes what preprocessing has left."""
    question, engine = "complex" if residual.problem._spelling else "count", search.chosen_engine
    plan = counting_plan(question, Request(**vars(search), preprocessing=options))
    own = [row for row in plan.rows if engine in (row.name, "auto")]
    if not own:
        residual.problem._refuse_complex(f"the engine {engine}")
    if (outcome := carry_out(plan, residual, budget, watch)) is None:
        raise InputError(f"the engine {engine} needs {pkgutil.resolve_name(own[-1].method).needs}")
    tally, name = multiplied(outcome)
    residual.become(outcome.latest)
    budget.progress.note(f"chose {(name := name if engine == 'auto' else engine)}")
    return tally, name


def count_in_turns(
    residual: Residual, digits: int | None, options: Options | None, budget: Budget
) -> Generator[None, None, Tally]:
    """For a method that counts on its way."""
    plan = counting_plan("count", Request(digits=digits, preprocessing=options))
    outcome = yield from in_turns(plan, residual, budget)
    assert outcome is not None  # The search never gives up.
    return multiplied(outcome)[0]


def multiplied(outcome: Results) -> tuple[Tally, str]:
    """The count, and who answered for the last part, which is the largest."""
    names = [answer.name for answer in outcome.results if answer.name != "refutation"]
    name = names[-1] if names else "components"
    tallies: list[tuple[Tally, int]] = [(a.value, a.part.copies) for a in outcome.results]
    if any(outside.residual.satisfiable is False for outside in outcome.outsides) or not all(
        tally.satisfiable for tally, _ in tallies
    ):
        return Tally(Fraction(0), False), name
    factors = [outside.residual.outside_factor() ** outside.copies for outside in outcome.outsides]
    value = product([*factors, *(tally.value**copies for tally, copies in tallies)])
    # An estimate is never 0, so a 0 comes from an exact factor.
    estimates = [answer.name for answer in outcome.results if isinstance(answer.value, Estimated)]
    if value and estimates:
        return Estimated(value, True), estimates[-1]
    return Tally(value, True), name
