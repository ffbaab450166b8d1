"""Preprocessing and engines in turn, with effort that rises from round to round."""

from collections.abc import Iterator, Sequence
from functools import partial

from bpe.preprocessing import reduce_in_time
from bpe_core.budget import Budget
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from counter.disjoint import count_cubes, try_dual
from counter.names import CUBE_ENGINES
from counter.rounds import GLANCE, SHORT, Answer, count_in_rounds, try_count
from counter.search_options import SearchOptions
from counter.sideline import Sideline
from counter.tally import Tally
from preproc.options import Options
from preproc.pipeline import Pipeline

# Of the time limit, what preprocessing may take before the count must start.
PREPROCESSING_SHARE = 0.5
# The memory that must be spare for a count to run beside preprocessing.
_BYTES_FOR_BOTH, _BYTES_PER_LITERAL_FOR_BOTH = 200_000_000, 2000
# Such a count starts anew when preprocessing has brought the variables, the support or the hidden
# variables below the first share, or the literals, which matter less to a search, below the second.
_VARIABLES_FOR_RESTART, _LITERALS_FOR_RESTART = 0.8, 0.5


def reduce_for_other_counter(residual: Residual, options: Options | None, budget: Budget) -> None:
    if options is not None:
        reduce_in_time(residual, options, budget.share(PREPROCESSING_SHARE))
        budget.progress.summary(f"left to count: {residual.size}")
    budget.progress.stage("counting")


def search(
    residual: Residual, choice: SearchOptions, options: Options | None, budget: Budget
) -> Answer:
    """The count, and the engine that found it. Without `options` there is no preprocessing."""
    engine = choice.chosen_engine
    if engine in CUBE_ENGINES:
        from bpe.pairing import prepare_pair

        pair = prepare_pair(residual, choice, options, PREPROCESSING_SHARE, budget)
        budget.progress.stage("counting")
        return count_cubes(pair, choice, budget), engine
    if engine == "auto" and (tally := try_dual(residual, budget)) is not None:
        budget.progress.note("chose dual: the input looks like a circuit, and a short try ended")
        return tally, "dual"
    if engine == "d2c":
        return _count_through_circuit(residual, options, budget), engine
    engines = ("components", "tables", "cubes") if engine == "auto" else (engine,)
    answer = _reduce_and_count(residual, engines, options, budget)
    if answer[1] == "components" and engine == "auto":
        budget.progress.note("chose components: no other engine ended sooner")
    return answer


def _count_through_circuit(residual: Residual, options: Options | None, budget: Budget) -> Tally:
    from counter.d2c import without_hidden

    if options is not None:
        reduce_in_time(residual, options, budget.share(PREPROCESSING_SHARE))
        budget.progress.summary(f"left to compile: {residual.size}")
    return _reduce_and_count(without_hidden(residual, budget), ("components",), options, budget)[0]


def _reduce_and_count(
    residual: Residual, engines: Sequence[str], options: Options | None, budget: Budget
) -> Answer:
    if options is not None:
        # The published algorithms run to their end, so that what they leave is what is counted.
        if options.preset == "paper":
            reduce_in_time(residual, options, budget.share(PREPROCESSING_SHARE))
            answer = None
        elif _has_room_for_both(residual, engines, budget):
            answer = _reduce_beside_count(residual, engines, options, budget)
        else:
            answer = _reduce_and_try(residual, engines, options, budget)
        budget.progress.summary(f"left to count: {residual.size}")
        if answer:
            return answer
    budget.progress.stage("counting")
    return count_in_rounds(residual, engines, budget)


def _stages(residual: Residual, options: Options, budget: Budget) -> Iterator[None]:
    """Pauses after each stage of preprocessing. One that the budget cuts short is the last."""
    try:
        yield from Pipeline(residual, options, budget).stages_for_counting()
    except TimeLimitError:
        yield


def _reduce_and_try(
    residual: Residual, engines: Sequence[str], options: Options, budget: Budget
) -> Answer | None:
    """A short search after each stage of preprocessing, which may spare the stages that follow."""
    stages = _stages(residual, options, budget.share(PREPROCESSING_SHARE))
    for _, effort in zip(stages, (GLANCE, SHORT, None), strict=False):
        budget.progress.stage("counting")
        if effort and (answer := try_count(residual, effort, engines, budget)):
            return answer
    return None


def _has_room_for_both(residual: Residual, engines: Sequence[str], budget: Budget) -> bool:
    """Whether a count can run beside preprocessing. `tables` alone may refuse an early formula."""
    needed = _BYTES_FOR_BOTH + _BYTES_PER_LITERAL_FOR_BOTH * residual.size.literals
    return budget.jobs > 1 and "components" in engines and budget.spare_bytes() > needed


def _reduce_beside_count(
    residual: Residual, engines: Sequence[str], options: Options, budget: Budget
) -> Answer | None:
    """Preprocessing takes one core, and the others count a copy of what it has left so far."""
    foreground = budget.share(PREPROCESSING_SHARE)
    stages = _stages(residual, options, foreground)
    next(stages)
    if answer := try_count(residual, GLANCE, engines, budget):
        return answer
    with Sideline[Answer](budget, foreground) as sideline:
        counted = residual.copy()
        sideline.start(partial(count_in_rounds, counted, engines))
        for _ in stages:
            latest = residual.copy()
            if _is_much_easier(latest, counted) and sideline.start(
                partial(count_in_rounds, latest, engines)
            ):
                budget.progress.note(f"counting anew, from {latest.size}")
                counted = latest
        budget.progress.stage("counting")
        answer = sideline.finish()
    residual.become(counted)
    return answer


def _is_much_easier(new: Residual, old: Residual) -> bool:
    def variables(residual: Residual) -> tuple[int, int, int]:
        return residual.num_variables, int(residual.support.sum()), int(residual.hidden.sum())

    pairs = zip(variables(new), variables(old), strict=True)
    has_fewer = any(now < _VARIABLES_FOR_RESTART * before for now, before in pairs)
    return has_fewer or new.size.literals < _LITERALS_FOR_RESTART * old.size.literals
