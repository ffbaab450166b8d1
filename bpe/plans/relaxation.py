"""Samples by rejection, from a formula with clauses left out until it compiles."""

from collections.abc import Generator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from bpe.plans.attempt import in_turns
from bpe.plans.compiling import dnnf_of, search_plan
from bpe.plans.plan import Request
from bpe_core.arrays import Ints
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.seeds import derived_seed
from bpe_core.scheduling.method import PATIENCE, stepwise
from counter.dnnf.narrowing import narrow_clauses
from counter.dnnf.relaxation import Relaxation
from counter.parts import MOST_CLAUSES_IN_PYTHON, Part

_WIDTHS = (6, 10, 13, 16, 19, 22, 25)
# A relaxation is taken if it gives some hundreds of samples a second.
_PILOT_BATCHES, _LEAST_PILOT_SUCCESSES = 3, 20


class Rejection(NamedTuple):
    """The draws of a relaxation that pass. It has a variable or 0 for each of the residual's."""

    relaxation: Relaxation
    variables: Ints

    def renamed(self, old: Ints, new: Ints) -> "Rejection":
        return self._replace(variables=new * (self.variables != 0))


@stepwise
def by_rejection(
    part: Part, request: Request, budget: Budget
) -> Generator[Rejection | None, None, None]:
    """The first relaxation whose draws often pass."""
    assert request.seed is not None
    residual, budget = part.residual, budget.quiet()
    for index, relaxation in enumerate(relaxations(part, budget), 1):
        if relaxation and relaxation.count:
            # These draws only choose the relaxation, and so do not bias the samples.
            trials = relaxation.trials(derived_seed(request.seed, -index), budget)
            passed = sum(passed.sum() for _, passed in islice(trials, _PILOT_BATCHES))
            if passed >= _LEAST_PILOT_SUCCESSES:
                yield Rejection(relaxation, residual.originals * residual.support)
        yield None


def relaxations(part: Part, budget: Budget) -> Generator[Relaxation | None, None, None]:
    """Ever tighter ones, each with at most half the count of the last; `None` after other steps.

    Defined variables may be drawn too, which brings more clauses within reach, or be left to the
    SAT solver, which cannot draw them wrong. The smaller count tells which is better.
    """
    residual, ways = part.residual, part.countable_sets
    clauses, total = residual.clauses, residual.num_variables
    if len(clauses) > MOST_CLAUSES_IN_PYTHON or not total:
        return
    chosen = [np.zeros(len(clauses), dtype=np.bool_) for _ in ways]
    least: Fraction | None = None
    for width in _WIDTHS:
        for way, counted in enumerate(ways[::-1]):
            eligible = ~clauses.holding(~counted)
            kept = narrow_clauses(clauses, total, chosen[way], eligible, width, budget)
            if width > _WIDTHS[0] and (kept == chosen[way]).all():
                continue
            chosen[way], relaxed = kept, residual.projected(counted)
            relaxed.clauses = clauses.select(kept)
            outcome = yield from in_turns(search_plan(), relaxed, budget, PATIENCE - budget.spent)
            if not outcome:
                return  # It compiles no more easily than the whole.
            found = Relaxation(residual, counted, kept, dnnf_of(outcome), budget)
            if least is None or 2 * found.count <= least or kept.all():
                least = found.count
                yield found
