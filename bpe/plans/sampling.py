"""Samples of a problem: all of B+E, a circuit for what is left or most of it, and the way back."""

from collections.abc import Callable, Generator, Iterator, Mapping
from fractions import Fraction
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from bpe.plans.attempt import carry_out
from bpe.plans.compiling import compiler_row
from bpe.plans.plan import On, Plan, Row
from bpe.plans.preprocessing import preprocessing
from bpe_core.arrays import Ints, Mask
from bpe_core.budget import Budget
from bpe_core.errors import InputError
from bpe_core.portions import check_room, paced
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.scheduling.method import Steps
from bpe_core.seeds import Seed, derived_seed
from counter.dnnf._native import Dnnf
from counter.dnnf.relaxation import Relaxation, relaxations
from counter.dnnf.sampler import Sampler, weight_pairs
from counter.parts import Part
from preproc.options import Options
from preproc.output.completion import Completion

# Bounds the memory of one batch of samples.
_VALUES_PER_BATCH = 2**18
# A sampler holds several long integers for each variable; about 275 bytes in all.
BYTES_PER_DRAWN = 230
# The compiler has about half a second to itself.
_WAIT = 80_000_000
# After so many ticks the relaxations compile no more easily than the whole, and are given up.
_MOST_TICKS_FOR_RELAXATIONS = 1_000_000_000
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


def sampling_plan(options: Options | None, seed: Seed) -> Plan:
    """Without `options`, nothing is preprocessed. Nothing in it depends on the clock."""

    def relax(part: Part, budget: Budget) -> Steps[Relaxation]:
        return Steps(_good_relaxations(part.residual, seed, budget.quiet()), budget)

    rows = [
        compiler_row(lambda residual: residual.roles),
        Row("relaxation", On.FINAL, 1 / 3, relax, _WAIT),
    ]
    return Plan("compile", "compiling", preprocessing(options, share_of_time=None), rows)


def population(problem: Problem, plan: Plan, seed: Seed, budget: Budget) -> Population:
    """The plan gets one core, so that the same method answers on every machine."""
    refuse_negative(problem._real_weights())
    residual = Residual(problem, budget)
    check_room(residual.num_unused, BYTES_PER_DRAWN, budget)
    outcome = carry_out(plan, residual, budget.on_one_core())
    assert outcome is not None  # The compiler never gives up.
    residual, found = outcome.answers[0].part.residual, outcome.answers[0].result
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
        inside = _Rejection(found.trials(seed, budget))
    # The first factor is the multiplier, which changes no proportion.
    if not (inside.has_weight and outside.has_weight and all(residual.factors[1:])):
        raise nothing_to_draw(satisfiable=True)
    support, shown = residual.support, problem.shown_variables()
    completion = Completion(residual, np.append(residual.originals[support], free), shown, budget)

    def draw(count: int) -> Mask:
        return completion.complete(np.hstack((inside.draw(count)[:, support], outside.draw(count))))

    return Population(shown, draw, max(residual.num_variables + len(free), len(shown)))


def _good_relaxations(
    residual: Residual, seed: Seed, budget: Budget
) -> Generator[Relaxation | None, None, None]:
    """Those whose draws often pass."""
    for index, relaxation in enumerate(relaxations(residual, budget), 1):
        if relaxation and relaxation.count:
            # These draws only choose the relaxation, and so do not bias the samples.
            pilot = islice(relaxation.trials(derived_seed(seed, index), budget), _PILOT_BATCHES)
            if sum(passed.sum() for _, passed in pilot) >= _LEAST_PILOT_SUCCESSES:
                yield relaxation
        if budget.spent > _MOST_TICKS_FOR_RELAXATIONS:
            return
        yield None


class _Rejection:
    """The draws of a relaxation that pass."""

    has_weight = True

    def __init__(self, trials: Iterator[tuple[Mask, Mask]]) -> None:
        self._models = (row for rows, passed in trials for row in rows[passed])

    def draw(self, count: int) -> Mask:
        return np.array(list(islice(self._models, count)))
