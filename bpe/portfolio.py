"""Preprocessing and engines in turn, with effort that rises from round to round."""

from collections.abc import Sequence

from bpe.preprocessing import reduce_in_time
from bpe_core.budget import Budget
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from counter.disjoint import count_cubes, try_dual
from counter.names import CUBE_ENGINES
from counter.rounds import GLANCE, SHORT, count_in_rounds, try_count
from counter.search_options import SearchOptions
from counter.tally import Tally
from preproc.options import Options
from preproc.pipeline import Pipeline

# Of the time limit, what preprocessing may take before the count must start.
PREPROCESSING_SHARE = 0.5


def reduce_for_other_counter(residual: Residual, options: Options | None, budget: Budget) -> None:
    if options is not None:
        reduce_in_time(residual, options, budget.share(PREPROCESSING_SHARE))
        budget.progress.summary(f"left to count: {residual.size}")
    budget.progress.stage("counting")


def search(
    residual: Residual, choice: SearchOptions, options: Options | None, budget: Budget
) -> tuple[Tally, str]:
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
) -> tuple[Tally, str]:
    if options and (answer := _reduce_and_try(residual, engines, options, budget)):
        return answer
    budget.progress.stage("counting")
    return count_in_rounds(residual, engines, budget)


def _reduce_and_try(
    residual: Residual, engines: Sequence[str], options: Options, budget: Budget
) -> tuple[Tally, str] | None:
    """A short search after each stage of preprocessing, which may spare the stages that follow."""
    stages = Pipeline(residual, options, budget.share(PREPROCESSING_SHARE)).stages_for_counting()
    answer = None
    for effort in (GLANCE, SHORT, None):
        try:
            next(stages)
        except TimeLimitError:
            break
        # The published algorithms run to their end, so that what they leave is what is counted.
        if effort and options.preset != "paper":
            budget.progress.stage("counting")
            if answer := try_count(residual, effort, engines, budget):
                break
    budget.progress.summary(f"left to count: {residual.size}")
    return answer
