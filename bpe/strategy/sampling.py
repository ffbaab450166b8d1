"""Samples of a problem: all of B+E, a circuit for what is left or most of it, and the way back."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from bpe.strategy.compiling import compiling_steps
from bpe_core.arrays import Ints, Mask
from bpe_core.budget import Budget
from bpe_core.errors import InputError
from bpe_core.portions import check_room, paced
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.seeds import Seed, derived_seed
from counter.dnnf._native import Dnnf
from counter.dnnf.relaxation import Relaxation, relaxations
from counter.dnnf.sampler import Sampler, weight_pairs
from preproc.options import Options
from preproc.output.completion import Completion
from preproc.pipeline import Pipeline

# Bounds the memory of one batch of samples.
_VALUES_PER_BATCH = 2**18
# A sampler holds several long integers for each variable; about 275 bytes in all.
BYTES_PER_DRAWN = 230
# Compiling gets a start, which covers all the stages of preprocessing, and most of what follows.
_STEPS_BEFORE_FALLBACK, _STEPS_FOR_EACH_FALLBACK_STEP, _FALLBACK_STEPS = 15, 3, 60
# A relaxation is taken if it gives some hundreds of samples a second.
_PILOT_BATCHES, _LEAST_PILOT_SUCCESSES = 3, 20


class Population(NamedTuple):
    """`draw` gives so many independent samples, as rows over `variables`."""

    variables: Ints
    draw: Callable[[int], Mask]
    # The values that one draw takes room for.
    width: int

    def batches(self, total: int) -> Iterator[Mask]:
        step = max(1, _VALUES_PER_BATCH // (1 + self.width))
        return (self.draw(min(step, total - done)) for done in range(0, total, step))


def refuse_negative(weights: Mapping[int, Fraction | int]) -> None:
    if negative := [literal for literal, weight in weights.items() if weight < 0]:
        raise InputError(f"cannot sample: literal {min(negative, key=abs)} has a negative weight")


def nothing_to_draw(satisfiable: bool) -> InputError:
    return InputError(
        f"cannot sample: {'every model has weight 0' if satisfiable else 'there is no model'}"
    )


def population(problem: Problem, options: Options | None, seed: Seed, budget: Budget) -> Population:
    """Without `options`, nothing is preprocessed.

    Preprocessing gets no share of the time, as the samples of a seed would depend on the clock.
    """
    refuse_negative(problem.shown_weights())
    residual = Residual(problem, budget)
    check_room(residual.num_unused, BYTES_PER_DRAWN, budget)
    stages = Pipeline(residual, options, budget).stages_for_counting() if options else iter(())
    circuits = compiling_steps(residual, stages, lambda r: r.roles, budget)
    found = next(filter(None, _with_fallback(circuits, residual, seed, budget)))
    if isinstance(found, Dnnf) and not found.is_satisfiable:
        raise nothing_to_draw(satisfiable=False)
    free = np.concatenate((residual.originals[:0], *residual.free))
    pairs = [*weight_pairs(residual, free), *paced(repeat(None, residual.num_unused), budget)]
    outside = Sampler(Dnnf.true(), pairs, derived_seed(seed, 0), budget)
    free = np.append(free, residual.unused())
    inside: Sampler | _Rejection
    if isinstance(found, Dnnf):
        inside = Sampler(found, weight_pairs(residual, residual.originals), seed, budget)
    else:
        inside = _Rejection(found.trials(seed))
    # The first factor is the multiplier, which changes no proportion.
    if not (inside.has_weight and outside.has_weight and all(residual.factors[1:])):
        raise nothing_to_draw(satisfiable=True)
    support, shown = residual.support, problem.shown_variables()
    completion = Completion(residual, np.append(residual.originals[support], free), shown, budget)

    def draw(count: int) -> Mask:
        return completion.complete(np.hstack((inside.draw(count)[:, support], outside.draw(count))))

    return Population(shown, draw, max(residual.num_variables + len(free), len(shown)))


def _with_fallback(
    circuits: Iterator[Dnnf | None], residual: Residual, seed: Seed, budget: Budget
) -> Iterator[Dnnf | Relaxation | None]:
    """The steps of compiling, and in turn those towards a relaxation whose draws often pass."""
    yield from islice(circuits, _STEPS_BEFORE_FALLBACK)
    for index, relaxation in enumerate(
        islice(relaxations(residual, budget.quiet()), _FALLBACK_STEPS), 1
    ):
        yield from islice(circuits, _STEPS_FOR_EACH_FALLBACK_STEP)
        if relaxation and relaxation.count:
            # These draws only choose the relaxation, and so do not bias the samples.
            pilot = islice(relaxation.trials(derived_seed(seed, index)), _PILOT_BATCHES)
            if sum(passed.sum() for _, passed in pilot) >= _LEAST_PILOT_SUCCESSES:
                yield relaxation
    yield from circuits


class _Rejection:
    """The draws of a relaxation that pass."""

    has_weight = True

    def __init__(self, trials: Iterator[tuple[Mask, Mask]]) -> None:
        self._models = (row for rows, passed in trials for row in rows[passed])

    def draw(self, count: int) -> Mask:
        return np.array(list(islice(self._models, count)))
