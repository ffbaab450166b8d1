"""Samples of a problem: all of B+E, a circuit for what is left, and the way back."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bpe.strategy.compiling import compiling_steps
from bpe_core.arrays import Ints, Mask
from bpe_core.budget import Budget
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.seeds import Seed
from counter.dnnf.sampler import Sampler
from preproc.options import Options
from preproc.output.completion import Completion
from preproc.pipeline import Pipeline

# Bounds the memory of one batch of samples.
_VALUES_PER_BATCH = 2**18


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
    stages = Pipeline(residual, options, budget).stages_for_counting() if options else iter(())
    dnnf = next(filter(None, compiling_steps(residual, stages, lambda r: r.roles, budget)))
    if not dnnf.is_satisfiable:
        raise nothing_to_draw(satisfiable=False)
    drawn = np.concatenate((residual.originals, *residual.free, residual.unused()))
    weights = [
        (residual.weight(v), residual.weight(-v)) if v in residual.weights else None
        for v in drawn.tolist()
    ]
    sampler = Sampler(dnnf, weights, seed, budget)
    # The first factor is the multiplier, which changes no proportion.
    if not (sampler.has_weight and all(residual.factors[1:])):
        raise nothing_to_draw(satisfiable=True)
    is_given = np.pad(residual.support, (0, len(drawn) - residual.num_variables), constant_values=1)
    shown = problem.shown_variables()
    completion = Completion(residual, drawn[is_given], shown, budget)
    return Population(
        shown,
        lambda count: completion.complete(sampler.draw(count)[:, is_given]),
        max(len(drawn), len(shown)),
    )
