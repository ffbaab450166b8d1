"""The plan of samples: each method of the count, relaxations, and counts under assumptions."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np

from bpe.plans.asking import BYTES_PER_DRAWN, Findings, asking_plan
from bpe.plans.attempt import Outcome, carry_out, in_turns
from bpe.plans.counting import count_in_turns
from bpe.plans.plan import On, Plan, Row
from bpe_core.arrays import Ints, Mask
from bpe_core.budget import Budget
from bpe_core.complex_numbers import as_real
from bpe_core.errors import InputError, MemoryLimitError
from bpe_core.portions import check_room
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import Steps, to_end
from bpe_core.seeds import Seed, derived_seed
from bpe_core.selection import Selection
from counter.catalog import CATALOG
from counter.dnnf.answers import Sampler
from counter.dnnf.relaxation import Relaxation, relaxations
from counter.parts import Part
from counter.question import SAMPLES, Models
from preproc.options import Options
from preproc.output.completion import Completion

# Bounds the memory of one batch of samples.
_VALUES_PER_BATCH = 2**18
# After so many ticks the relaxations compile no more easily than the whole, and are given up.
_MOST_TICKS_FOR_RELAXATIONS = 1_000_000_000
# A relaxation is taken if it gives some hundreds of samples a second.
_PILOT_BATCHES, _LEAST_PILOT_SUCCESSES = 3, 20
# Its circuit is the quickest to draw from.
_SEARCH_SHARE = 3
# Under assumptions, the other methods get so many ticks more than the count took.
_SPARE_TICKS = 50_000_000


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


def sampling_plan(options: Options | None, seed: Seed, lasting: Budget) -> Plan:
    """Without `options`, nothing is preprocessed. `lasting` is the budget of the draws."""

    def relax(part: Part, budget: Budget) -> Steps["_Rejection"]:
        return Steps(_good_relaxations(part.residual, seed, budget.quiet()), budget)

    def assume(part: Part, budget: Budget) -> Steps[Population]:
        forks = _Forks(part.residual, options, derived_seed(seed, -1), budget.quiet(), lasting)
        return Steps(forks.first_way(), budget)

    rows = [
        Row("relaxation", On.FINAL, 1 / 3, relax, 80_000_000),
        Row("assumptions", On.INPUT, 0.1, assume, 300_000_000),
    ]
    plan = asking_plan(SAMPLES, options, rows)
    rows = [
        row._replace(share=_SEARCH_SHARE) if row.name == CATALOG[0].name else row
        for row in plan.rows
    ]
    return plan._replace(rows=rows)


def population(
    problem: Problem, columns: Selection | None, plan: Plan, seed: Seed, budget: Budget
) -> Population:
    """The plan gets one core and no clock, so that the same method answers on every machine."""
    refuse_negative_in(problem, "sample")
    residual = Residual(problem, budget)
    check_room(residual.num_unused, BYTES_PER_DRAWN, budget)
    printed = problem._columns(columns)
    return _population(carry_out(plan, residual, budget._repeatable()), printed, seed, budget)


def _population(outcome: Outcome | None, columns: Ints, seed: Seed, budget: Budget) -> Population:
    found = Findings.of(outcome, SAMPLES, budget)
    free = found.free_models(SAMPLES, budget)
    if not (found.has_weight and free.descent.has_weight):
        problem = found.outside.problem
        if all(problem._weight_arrays().values):
            raise nothing_to_draw(satisfiable=False)
        with SatSolver(problem.clauses, budget) as solver:
            raise nothing_to_draw(satisfiable=bool(solver.solve()))
    parts = [
        _drawing(result, derived_seed(seed, number), budget)
        for number, result in enumerate([free, *found.results])
    ]
    variables = np.concatenate([part.variables for part in parts])
    given = np.flatnonzero(variables)
    completion = Completion(found.outside, variables[given], columns, budget)

    def draw(count: int) -> Mask:
        return completion.complete(np.hstack([part.draw(count) for part in parts]).take(given, 1))

    return Population(columns, draw, max(len(variables), len(columns)))


def _drawing(result: "Models | _Rejection | Population", seed: Seed, budget: Budget) -> Population:
    if isinstance(result, Population):
        return result
    if isinstance(result, Models):
        return Population(result.variables, Sampler(result.descent, seed, budget).draw, 0)
    passing = (
        row for rows, passed in result.relaxation.trials(seed, budget) for row in rows[passed]
    )
    return Population(result.variables, lambda count: np.array(list(islice(passing, count))), 0)


class _Rejection(NamedTuple):
    """The draws of a relaxation that pass. It has a variable or 0 for each of the residual's."""

    relaxation: Relaxation
    variables: Ints

    def renamed(self, old: Ints, new: Ints) -> "_Rejection":
        return self._replace(variables=new * (self.variables != 0))


def _good_relaxations(
    residual: Residual, seed: Seed, budget: Budget
) -> Generator[_Rejection | None, None, None]:
    """Those whose draws often pass."""
    for index, relaxation in enumerate(relaxations(residual, budget), 1):
        if relaxation and relaxation.count:
            # These draws only choose the relaxation, and so do not bias the samples.
            trials = relaxation.trials(derived_seed(seed, -1 - index), budget)
            passed = sum(passed.sum() for _, passed in islice(trials, _PILOT_BATCHES))
            if passed >= _LEAST_PILOT_SUCCESSES:
                yield _Rejection(relaxation, residual.originals * residual.support)
        if budget.spent > _MOST_TICKS_FOR_RELAXATIONS:
            return
        yield None


@dataclass
class _Fork:
    literals: list[int]
    count: Fraction
    # Once it is opened, it has one of these.
    sides: list["_Fork"] = field(default_factory=list)
    rest: Population | None = None


class _Forks:
    """Draws variable after variable by exact counts, until another method can draw the rest."""

    def __init__(
        self,
        residual: Residual,
        options: Options | None,
        seed: Seed,
        budget: Budget,
        lasting: Budget,
    ) -> None:
        """`budget` ends with the plan, and `lasting` is for the draws."""
        self._lasting = lasting.quiet()._repeatable()
        self._problem, self._options, self._seed = residual.problem, options, seed
        self._variables = residual.originals[residual.support]
        self._random, self._budget = Random(seed.tobytes()), budget
        self._most_ticks = math.inf

    def first_way(self) -> Generator[Population | None, None, None]:
        """It has proved itself when one way down is open."""
        self._root = _Fork([], (yield from self._count([])))
        self._most_ticks = self._budget.spent + _SPARE_TICKS
        if self._root.count:
            yield from self._way_down()
            self._budget = self._lasting
            yield Population(self._variables, self._draw, 0)

    def _draw(self, count: int) -> Mask:
        return np.vstack([to_end(self._way_down()).draw(1) for _ in range(count)])

    def _way_down(self) -> Generator[None, None, Population]:
        fork = self._root
        while fork.rest is None:
            if not fork.sides:
                yield from self._open(fork)
            else:
                share = fork.sides[0].count / fork.count
                fork = fork.sides[self._random.randrange(share.denominator) >= share.numerator]
        return fork.rest

    def _open(self, fork: _Fork) -> Generator[None, None, None]:
        budget, residual = self._budget, self._under(fork.literals)
        seed = derived_seed(self._seed, self._random.getrandbits(64))
        occurrences = residual.clauses.occurrences(residual.num_variables) * residual.support
        is_open = occurrences.any()
        plan = asking_plan(SAMPLES, self._options)
        most_ticks = self._most_ticks * bool(fork.literals) if is_open else math.inf
        if outcome := (yield from in_turns(plan, residual, budget, most_ticks)):
            fork.rest = _population(outcome, self._variables, seed, self._lasting)
            return
        if not is_open:
            raise MemoryLimitError("no answer within the memory limit")
        variable = residual.originals.item(occurrences.argmax())
        if_true = yield from self._count([*fork.literals, variable])
        fork.sides = [
            _Fork([*fork.literals, variable], if_true),
            _Fork([*fork.literals, -variable], fork.count - if_true),
        ]

    def _under(self, literals: list[int]) -> Residual:
        return Residual(self._problem._with_units(literals), self._budget)

    def _count(self, literals: list[int]) -> Generator[None, None, Fraction]:
        residual = self._under(literals)
        residual.factors[0] = Fraction(1)  # The multiplier changes no proportion.
        tally = yield from count_in_turns(residual, None, self._options, self._budget)
        return as_real(tally.value)
