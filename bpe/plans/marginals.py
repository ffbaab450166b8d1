"""The plan of marginals: each method of the count, one for parities, and two for a few at once."""

import math
from collections.abc import Generator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bpe.plans.asking import Findings, ask, asking_plan
from bpe.plans.attempt import in_turns
from bpe.plans.counting import count_in_turns
from bpe.plans.plan import Request
from bpe_core.arrays import Ints, is_among, variables_of
from bpe_core.circuits.linear import Goal, Parities, eliminate
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import Steps, stepwise
from counter.catalog import On
from counter.dnnf.answers import weight_pairs
from counter.parts import Part
from counter.question import MARGINAL_DIGITS, Marginal, PartMarginals, Question
from preproc import effort, pipeline
from preproc.options import Options
from preproc.passes import run_passes

_FIRST_GROUP = 16
# Groups are of no use if preprocessing takes at most this fraction of the variables.
_LEAST_GONE = 0.1
# A group may take so many ticks more than twice those of the variables that always stay.
_SPARE_TICKS = 30_000_000
# A quotient of two rounded counts needs a few more digits than it gives.
_DIGITS_OF_COUNTS = MARGINAL_DIGITS + 2


def marginals_of(
    residual: Residual, question: Question, options: Options | None, budget: Budget
) -> PartMarginals:
    """The `columns` of the question must all be mentioned in the problem."""
    assert question.columns is not None
    request = Request(question=question, preprocessing=options)
    return _joined(ask("marginals", request, residual, budget), question.columns)


def _joined(found: Findings, columns: Ints) -> PartMarginals:
    """Those of the parts, and of the fixed and free variables among the `columns`."""
    outside, free = found.outside, found.outside.all_free()
    pairs = weight_pairs(outside, free)
    if not (found.has_weight and all(map(sum, pairs))):
        return PartMarginals(None)
    fixed, ends = outside.fixed_shown(), (Fraction(0), Fraction(1))
    fixed = fixed[is_among(np.abs(fixed), columns)]
    marginals: dict[int, Marginal] = {abs(x): ends[x > 0] for x in fixed.tolist()}
    for place in np.flatnonzero(is_among(free, columns)).tolist():
        marginals[free.item(place)] = pairs[place][0] / sum(pairs[place])
    for result in found.results:
        marginals |= result.by_variable
    return PartMarginals(marginals)


@stepwise
def by_parities(
    part: Part, request: Request, budget: Budget
) -> Generator[PartMarginals | None, None, None]:
    """In a system of parities without weights, a variable is fixed, or true in half the models."""
    residual, total = part.residual, part.residual.num_variables
    found = Parities.among(residual.clauses, total, budget)
    if not found or (found.owners < 0).any() or residual.uneven.any():
        return
    every, ticks = np.ones_like(residual.support), effort.PARITIES.of(residual, budget)
    echelon = eliminate(found.rows, every, Goal.ECHELON, ticks, budget)
    if not echelon.is_whole or total * (total - len(echelon.pivots)) / 8 > budget.usable_bytes():
        return
    if len(echelon.sums) or residual.satisfiable is False:
        yield PartMarginals(None)
    sums, wanted = echelon.as_sums(total, budget), request.question.wanted(residual)
    marginals = (Fraction(sums[v]) if sums[v] < 2 else Fraction(1, 2) for v in variables_of(wanted))
    yield PartMarginals(dict(zip(residual.originals[wanted].tolist(), marginals, strict=True)))


class _FewAtOnce(Steps[PartMarginals]):
    """It forecasts its end from the variables so far."""

    def __init__(self, part: Part, request: Request, budget: Budget) -> None:
        self._residual, self._request, question = part.residual, request, request.question
        self._question, self._options = question, request.preprocessing
        self._own = budget.quiet().on_one_core()
        self._forecast: float | None = None
        super().__init__(self._run(part.residual.originals[question.wanted(part.residual)]), budget)

    def remaining(self) -> float | None:
        return math.inf if self.has_ended else self._forecast

    def _run(self, due: Ints) -> Generator[PartMarginals | None, None, None]:
        raise NotImplementedError


class Groups(_FewAtOnce):
    """For each group of variables, preprocessing takes all that they do not need.

    One circuit must tell apart the values of all outputs together, and can be exponentially larger
    than one for each. The groups grow while they end at once, and shrink when they do not.
    """

    def _run(self, due: Ints) -> Generator[PartMarginals | None, None, None]:
        if self._options is None:
            return
        reduced = self._residual.copy()
        for stage in pipeline.stages(self._options):
            yield from run_passes(stage, reduced, self._own)
        staying = (reduced.originals[reduced.support], *map(np.abs, reduced.fixed), *reduced.free)
        is_gone = ~np.isin(due, np.concatenate(staying))
        if (total := int(is_gone.sum())) <= _LEAST_GONE * max(1, len(due)):
            return
        base, found = yield from self._one_group(due[~is_gone], math.inf)
        due, size, start = due[is_gone], _FIRST_GROUP, self._own.spent
        if found is None or (marginals := found.by_variable) is None:
            yield found
            return
        while len(due):
            most = 2 * base + _SPARE_TICKS if size > 1 else math.inf
            taken, found = yield from self._one_group(due[:size], most)
            if found is None and size == 1:
                return
            if found is None:
                size = max(1, size // 4)
                continue
            marginals |= found.by_variable or {}
            due, size = due[size:], 2 * size if taken <= most / 2 else size
            self._forecast = (self._own.spent - start) * len(due) / (total - len(due))
        yield PartMarginals(marginals)

    def _one_group(
        self, group: Ints, most_ticks: float
    ) -> Generator[None, None, tuple[float, PartMarginals | None]]:
        """The ticks that it took, and its marginals if the `most_ticks` were enough."""
        question, budget = replace(self._question, columns=group), self._own
        plan = asking_plan("marginals", replace(self._request, question=question))
        rows = [row for row in plan.rows if row.on is not On.INPUT or row.name == "preprocessing"]
        plan, start = plan._replace(rows=rows), budget.spent
        outcome = yield from in_turns(plan, self._residual, budget, most_ticks)
        found = outcome and _joined(Findings.of(outcome, question, budget), group)
        return budget.spent - start, found


class Assumptions(_FewAtOnce):
    """A count for each variable. It needs no more memory than one count does."""

    def _run(self, due: Ints) -> Generator[PartMarginals | None, None, None]:
        total = yield from self._count([])
        marginals: dict[int, Marginal] = {}
        for done, variable in enumerate(due.tolist() if total else (), 1):
            self._forecast = self._own.spent * (1 + len(due) - done) / done
            if_true = yield from self._count([variable])
            # Rounding must not make the rest 0.
            if self._question.is_exact or 2 * abs(if_true) < abs(total):
                marginals[variable] = if_true / total
            else:
                marginals[variable] = if_true / (if_true + (yield from self._count([-variable])))
        yield PartMarginals(marginals if total else None)

    def _count(self, literals: list[int]) -> Generator[None, None, Fraction]:
        digits = None if self._question.is_exact else _DIGITS_OF_COUNTS
        residual = Residual(self._residual.problem._with_units(literals), self._own)
        tally = yield from count_in_turns(residual, digits, self._options, self._own)
        return as_real(tally.value)
