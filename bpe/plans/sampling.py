"""The plan of samples."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from bpe.plans.asking import BYTES_PER_DRAWN, ask
from bpe.plans.plan import Request
from bpe.plans.relaxation import Rejection
from bpe_core.arrays import Ints, Mask
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import check_room
from bpe_core.runtime.seeds import Seed, derived_seed
from bpe_core.sat import SatSolver
from bpe_core.selection import Selection
from counter.dnnf.answers import Sampler
from counter.question import SAMPLES, Models
from preproc.options import Options

# Bounds the memory of one batch of samples.
_VALUES_PER_BATCH = 2**18


class Population(NamedTuple):
    """`draw` gives so many independent samples, as rows over `variables`."""

    variables: Ints
    draw: Callable[[int], Mask]
    # The values that one draw takes room for.
    width: int

    @property
    def batch_size(self) -> int:
        return max(1, _VALUES_PER_BATCH // (1 + self.width))

    def batches(self, total: int) -> Iterator[Mask]:
        step = self.batch_size
        return (self.draw(min(step, total - done)) for done in range(0, total, step))


def refuse_negative(weights: Mapping[int, Fraction | int], task: str) -> None:
    if negative := [literal for literal, weight in weights.items() if weight < 0]:
        raise InputError(f"cannot {task}: literal {min(negative, key=abs)} has a negative weight")


def refuse_negative_in(problem: Problem, task: str) -> None:
    if problem._weight_arrays().has_negative:
        refuse_negative(problem._real_weights(), task)


def nothing_to_draw(satisfiable: bool) -> InputError:
    return InputError(
        f"cannot sample: {'every model has weight 0' if satisfiable else 'there is no model'}"
    )


def population(
    problem: Problem, columns: Selection | None, options: Options | None, seed: Seed, budget: Budget
) -> Population:
    """The methods get one core and no clock, so that the same one answers on every machine."""
    refuse_negative_in(problem, "sample")
    printed = problem._columns(columns, budget)
    residual = Residual(problem if columns is None else problem._relevant_part(printed), budget)
    check_room(residual.num_unused, BYTES_PER_DRAWN, budget)
    request = Request(question=SAMPLES, preprocessing=options, seed=seed)
    found = ask("sample", request, residual, budget._repeatable())
    free = found.free_models(SAMPLES, budget)
    if not (found.has_weight and free.descent.has_weight):
        if all(problem._weight_arrays().values):
            raise nothing_to_draw(satisfiable=False)
        with SatSolver(problem.clauses, budget) as solver:
            raise nothing_to_draw(satisfiable=bool(solver.solve()))
    parts = [
        _drawing(result, derived_seed(seed, number), budget)
        for number, result in enumerate([free, *found.results])
    ]
    variables = [part.variables for part in parts]
    complete = found.completing(variables, printed, budget)

    def draw(count: int) -> Mask:
        return complete(np.hstack([part.draw(count) for part in parts]))

    return Population(printed, draw, max(sum(map(len, variables)), len(printed)))


def _drawing(result: Models | Rejection, seed: Seed, budget: Budget) -> Population:
    if isinstance(result, Models):
        return Population(result.variables, Sampler(result.descent, seed, budget).draw, 0)
    passing = (
        row for rows, passed in result.relaxation.trials(seed, budget) for row in rows[passed]
    )
    return Population(result.variables, lambda count: np.array(list(islice(passing, count))), 0)
