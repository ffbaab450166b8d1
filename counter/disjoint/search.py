"""Runs the searches for disjoint cubes: to count them, to list them, and to trace their rules."""

from collections.abc import Callable, Iterator

from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount, search_work
from counter.catalog import ENTAILMENTS, LISTING_ENGINES
from counter.disjoint import _native
from counter.disjoint.pair import Pair
from counter.options import SearchOptions
from counter.tally import IntegerWeights, Tally

_DEFAULT_ENTAILMENT = "polynomial"
# Cubes that one backjump may take back: more lets it jump further, and repeats more work.
_DEFAULT_MAX_DISCOUNT = 8
# Ticks between two deliveries of cubes or of the trace: some milliseconds. A pause restarts the
# free search of `cubes`, so a large formula gets enough for several descents.
_TICKS_PER_DELIVERY, _DELIVERY_TICKS_PER_LITERAL = 1_000_000, 20


def needs_dual(options: SearchOptions) -> bool:
    """Whether the search looks at the negation."""
    if options.chosen_engine == "cubes":
        return False
    return not (options.primal_only or options.blocking or options.entailment == "syntactic")


def count_cubes(pair: Pair, options: SearchOptions, budget: Budget) -> Tally:
    weights = IntegerWeights(pair.residual)
    search = start_search(pair, weights.weights, options, budget.poll, listing=False)
    while (answer := _advance(search, pair, options, budget)) is None:
        pass
    report(options.chosen_engine, search, budget)
    return weights.tally(*answer)


def list_cubes(pair: Pair, options: SearchOptions, budget: Budget) -> Iterator[Clauses]:
    """The cubes over the pair's relevant variables, in batches and in the problem's numbering."""
    search = start_search(pair, [], options, budget.poll, listing=True)
    answer = None
    while answer is None:
        answer = _advance(search, pair, options, budget)
        literals, offsets = search.take_cubes()
        if len(offsets) > 1:
            yield Clauses(pair.residual.to_original(literals), offsets)
    report(options.chosen_engine, search, budget)


def for_listing(options: SearchOptions, budget: Budget) -> SearchOptions:
    if options.max_discount:
        raise InputError("a cube that has been listed cannot be discounted")
    if options.engine in ("auto", *LISTING_ENGINES):
        return options
    budget.progress.warn(f"the engine {options.engine} only counts, so auto lists the cubes")
    return SearchOptions()


def start_search(
    pair: Pair,
    weights: list[int],
    options: SearchOptions,
    poll: Callable[[], bool],
    *,
    listing: bool,
) -> _native.DisjointSearch:
    if options.chosen_engine == "cubes":
        return _native.CubeSearch(pair.native(), weights, bool(options.shrink), listing, poll)
    tracing = options.trace is not None
    if options.chosen_engine == "chrono":
        strength = ENTAILMENTS.index(options.entailment or _DEFAULT_ENTAILMENT)
        return _native.ChronoSearch(pair.native(), weights, strength, listing, tracing, poll)
    max_discount = options.max_discount
    if max_discount is None:
        max_discount = 0 if listing or options.blocking else _DEFAULT_MAX_DISCOUNT
    return _native.DualSearch(
        pair.native(), weights, bool(options.blocking), max_discount, listing, tracing, poll
    )


def _advance(
    search: _native.DisjointSearch, pair: Pair, options: SearchOptions, budget: Budget
) -> tuple[int, bool] | None:
    budget.check()
    size = len(pair.primal.clauses.literals)
    answer = search.run(_TICKS_PER_DELIVERY + _DELIVERY_TICKS_PER_LITERAL * size)
    if options.trace:
        _write_trace(search, pair, options.trace)
    return answer


def _write_trace(search: _native.DisjointSearch, pair: Pair, trace: Callable[[str], None]) -> None:
    """Level, rule and literal. The negation's own variables are t1, t2 and so on."""
    originals = pair.residual.originals
    for rule, level, literal, in_dual in search.take_trace():
        if not literal:
            trace(f"{level} {rule}")
            continue
        variable = f"t{abs(literal)}" if in_dual else originals.item(abs(literal) - 1)
        trace(f"{level} {rule} {'-' if literal < 0 else ''}{variable}")


def report(name: str, search: _native.DisjointSearch, budget: Budget) -> None:
    line = (
        f"{name}: {search_work(search.decisions, search.conflicts)}, {amount(search.cubes, 'cube')}"
    )
    if isinstance(search, _native.CubeSearch):
        line += f", R = {search.quality:.2f}, at most {amount(search.most_clauses, 'added clause')}"
    budget.progress.note(line)
