"""The plan of marginals: that of compiling, and a row that compiles for groups of variables."""

import math
from collections.abc import Callable, Generator
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from bpe.plans.attempt import Answer, Attempt
from bpe.plans.compiling import compiling_plan
from bpe.plans.plan import On, Plan, Row
from bpe.strategy.projection import projection, protected_variables
from bpe_core.budget import Budget
from bpe_core.problem import Problem
from bpe_core.scheduling.method import Steps

Shares: TypeAlias = dict[int, Fraction]
# From the compiler's answer and the variables that it protects, or `None` for all: their marginals.
Reader: TypeAlias = Callable[[Answer, frozenset[int] | None, Budget], Shares]

# The circuit for all variables has about 0.3 s to itself.
_WAIT = 10_000_000
_FIRST_GROUP = 16
# A group may take so many ticks more than twice those of a circuit that protects nothing.
_SPARE_TICKS = 30_000_000
_TICKS_BETWEEN_PAUSES = 5_000_000
# For projecting the formula and reading a circuit.
_TICKS_PER_GROUP, _TICKS_PER_LITERAL = 500_000, 100


def marginals_plan(problem: Problem, preprocess: bool, read: Reader) -> Plan:
    groups = Row("groups", On.INPUT, 1, lambda _, budget: Groups(problem, read, budget), _WAIT)
    return compiling_plan(preprocess, *[groups] * preprocess)


class Groups(Steps[Shares]):
    """A circuit for a few variables at a time, from which B+E has taken all that they do not need.

    One circuit must tell apart the values of all outputs together, and can be exponentially larger
    than one for each. The groups grow while they compile at once, and shrink when they do not.
    """

    def __init__(
        self, problem: Problem, read: Reader, budget: Budget, first_group: int = _FIRST_GROUP
    ) -> None:
        super().__init__(self._all_groups(first_group), budget)
        self._problem, self._read = problem, read
        self._own = budget.quiet().on_one_core()
        self._forecast: float | None = None

    def remaining(self) -> float | None:
        return self._forecast

    def _all_groups(self, size: int) -> Generator[Shares | None, None, None]:
        base, shares = yield from self._one_group([], math.inf)
        assert shares is not None
        shown = self._problem.shown_variables()
        due = shown[~np.isin(shown, list(shares))]
        total = len(due)
        while len(due):
            most = 2 * base + _SPARE_TICKS if size > 1 else math.inf
            taken, found = yield from self._one_group(due[:size].tolist(), most)
            if found is None:
                size = max(1, size // 4)
                continue
            shares |= found
            due, size = due[size:], 2 * size if taken <= most / 2 else size
            self._forecast = self._own.spent * len(due) / (total - len(due))
        yield dict(sorted(shares.items()))

    def _one_group(
        self, group: list[int], most_ticks: float
    ) -> Generator[None, None, tuple[float, Shares | None]]:
        """The ticks that it took, and its marginals if the `most_ticks` were enough."""
        protected, budget = protected_variables(self._problem, group), self._own
        budget.spend(_TICKS_PER_GROUP + _TICKS_PER_LITERAL * self._problem.size.literals)
        residual = projection(self._problem, budget, protected)
        with Attempt(compiling_plan(preprocess=True), residual, budget) as attempt:
            while attempt.spent < most_ticks:
                outcome = attempt.run(_TICKS_BETWEEN_PAUSES)
                yield
                if outcome:
                    return attempt.spent, self._read(outcome.answers[0], protected, budget)
            return attempt.spent, None
