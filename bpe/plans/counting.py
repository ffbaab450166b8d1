"""The plan of an exact count."""

import pkgutil
from collections.abc import Generator, Iterable, Sequence
from fractions import Fraction
from functools import partial

from bpe.plans.attempt import Outcome, carry_out, in_turns
from bpe.plans.plan import On, Plan, Row
from bpe.plans.preprocessing import deeper_preprocessing, preprocessing
from bpe.strategy.reduction import Reduction
from bpe_core.budget import Budget
from bpe_core.complex_numbers import product
from bpe_core.errors import InputError
from bpe_core.residual import Residual
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import Method, SittingOut, Steps
from counter.catalog import CATALOG, SECOND_SHARE, Entry
from counter.decomposer import Decomposer
from counter.engine import Engine, Result
from counter.options import SearchOptions
from counter.parts import Part, independent_parts
from counter.tally import Estimated, Tally
from preproc.options import Options

DECOMPOSITIONS = (
    Row("greedy decomposition", On.LATEST, 32, partial(Decomposer, tries=[0]), 2_000_000),
    Row("short decompositions", On.LATEST, 1.2, partial(Decomposer, tries=[0.04, 0.4])),
    Row("long decomposition", On.FINAL, 0.1, partial(Decomposer, tries=[4])),
)
_TICKS_TO_REFUTE = 50_000_000


def _refuting(part: Part, budget: Budget) -> Steps[Tally]:
    """Without preprocessing, nothing else sees that a part further on has no model."""

    def steps() -> Generator[Tally | None, None, None]:
        with SatSolver(part.residual.clauses, budget, _TICKS_TO_REFUTE) as solver:
            if (yield from solver.solving()) is False:
                yield Tally(Fraction(0), False)

    return Steps(steps(), budget)


_REFUTATION = Row("refutation", On.INPUT, 0.2, _refuting, 30_000_000)


def engine_row(entry: Entry, search: SearchOptions) -> Row:
    def start(part: Part, budget: Budget) -> Method[Result]:
        engine = _engine_class(entry)
        if part.residual.weights.is_complex and not engine.takes_complex:
            return SittingOut()
        return engine(part, search, budget)

    on = On.INPUT if entry.as_given else On.LATEST
    return Row(entry.name, on, entry.share or 1, start, entry.wait)


def rows_for(entries: Iterable[Entry], search: SearchOptions) -> list[Row]:
    first = list(entries)
    second = [
        Entry(e.name, e.second_home, SECOND_SHARE, as_given=True) for e in first if e.second_home
    ]
    trees = DECOMPOSITIONS if any(entry.follows_trees for entry in first) else ()
    return [*(engine_row(entry, search) for entry in first + second), *trees]


def auto_rows(digits: int | None = None) -> list[Row]:
    return rows_for((e for e in CATALOG if e.share), SearchOptions(digits=digits))


def counting_plan(options: Options | None, rows: Sequence[Row]) -> Plan:
    """Without `options`, nothing is preprocessed."""

    def has_no_model(tally: Tally) -> bool:
        return not tally.satisfiable

    rows = rows if options else [*rows, _REFUTATION]
    first = preprocessing(options)
    return Plan(
        "count", "counting", first, rows, independent_parts, has_no_model, always_sums_up=True
    )


def count(
    residual: Residual, search: SearchOptions, options: Options | None, budget: Budget
) -> tuple[Tally, str]:
    """The count and its engine. The residual becomes what preprocessing has left."""
    entry = next((entry for entry in CATALOG if entry.name == search.chosen_engine), None)
    if entry and not _engine_class(entry).takes_complex:
        residual.problem._refuse_complex(f"the engine {entry.name}")

    def prepared(part: Part, own: Budget) -> Engine:
        assert entry is not None
        engine = _engine_class(entry)(part, search, own)
        engine.prepare(Reduction(options) if options else None)
        own.progress.stage("counting")
        return engine

    if entry is None:
        plan = counting_plan(options, [*auto_rows(search.digits), *deeper_preprocessing(options)])
    elif entry.follows_trees or entry.second_home:
        residual = prepared(Part(residual), budget).residual
        rows = [*rows_for([entry], search), *deeper_preprocessing(options)]
        plan = counting_plan(options, rows)
    else:
        plan = Plan("count", "counting", None, [Row(entry.name, On.INPUT, 1, prepared)])
    if (outcome := carry_out(plan, residual, budget)) is None:
        assert entry is not None
        raise InputError(f"the engine {entry.name} needs {_engine_class(entry).needs}")
    tally, name = multiplied(outcome)
    residual.become(outcome.latest)
    budget.progress.note(f"chose {entry.name if entry else name}")
    return tally, entry.name if entry else name


def count_in_turns(
    residual: Residual, digits: int | None, options: Options | None, budget: Budget
) -> Generator[None, None, Tally]:
    """For a method that counts on its way."""
    outcome = yield from in_turns(counting_plan(options, auto_rows(digits)), residual, budget)
    assert outcome is not None  # The search never gives up.
    return multiplied(outcome)[0]


def multiplied(outcome: Outcome) -> tuple[Tally, str]:
    """The count, and who answered for the last part, which is the largest."""
    names = [answer.name for answer in outcome.answers if answer.name != _REFUTATION.name]
    name = names[-1] if names else CATALOG[0].name
    tallies: list[tuple[Tally, int]] = [(a.result, a.part.copies) for a in outcome.answers]
    if any(outside.residual.satisfiable is False for outside in outcome.outsides) or not all(
        tally.satisfiable for tally, _ in tallies
    ):
        return Tally(Fraction(0), False), name
    factors = [outside.residual.outside_factor() ** outside.copies for outside in outcome.outsides]
    value = product([*factors, *(tally.value**copies for tally, copies in tallies)])
    # An estimate is never 0, so a 0 comes from an exact factor.
    estimates = [answer.name for answer in outcome.answers if isinstance(answer.result, Estimated)]
    if value and estimates:
        return Estimated(value, True), estimates[-1]
    return Tally(value, True), name


def _engine_class(entry: Entry) -> type[Engine]:
    found: type[Engine] = pkgutil.resolve_name(entry.home)
    return found
