"""Incremental SAT solvers that keep to a budget, from python-sat."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from types import TracebackType
from typing import Any, Self

import numpy as np

from bpe_core.arrays import Mask
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import to_end

# A solver returns after about this many ticks, so that the clock is read and Ctrl-C noticed. Slices
# steer the search, so their length must not depend on the clock.
_TICKS_PER_SLICE = 10_000_000
# A slice full of conflicts can take a second, which is too long to wait at a time limit. So this
# near to the limit an alarm is set, except for calls that end after a few conflicts anyway.
_ALARM_SECONDS = 5
CONFLICTS_BETWEEN_PAUSES = 1000
# CaDiCaL's slices are in conflicts. Before it has met any, each is taken to assign all variables.
_SLICE_CONFLICTS = (20, 4000)
# No budget ends a round of its variable elimination, which on many long clauses takes minutes. So
# that is switched off once the squares of their sizes add up to this much.
_LONG_CLAUSE, _MOST_LONG_WORK = 100, 5_000_000
# What the work costs in the scheduler's ticks, as fitted to its time: a call, a literal that goes
# in or out, and a tick of propagation. A solver's own `ticks` bound its search alone.
_COST_OF_CALL, _COST_OF_LITERAL, _COST_OF_PROPAGATION = 7000, 15, 0.3


class Solver(ABC):
    """`ticks` bounds all calls together, and may be raised between them."""

    _TICKS_PER_CONFLICT, _COST_OF_CONFLICT = 0, 1000
    _BINARY_DISCOUNT = 0.0

    def __init__(self, solver: Any, clauses: Clauses, budget: Budget, ticks: float) -> None:
        self.ticks = ticks
        self._solver = solver
        self._budget = budget
        self._conflicts = 0
        self._propagations = 0
        # They count only propagations, whose cost grows with the occurrences per variable.
        literals = clauses.literals
        occurrences = len(literals) - int(2 * self._BINARY_DISCOUNT * (clauses.sizes == 2).sum())
        self._ticks_each = 10 + occurrences // int(
            max(literals.max(initial=1), -literals.min(initial=0))
        )
        self._slice = _TICKS_PER_SLICE // self._ticks_each
        self.add_all(clauses)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._wind_down()
        self._solver.delete()

    @property
    def spent(self) -> int:
        return self._propagations * self._ticks_each + self._conflicts * self._TICKS_PER_CONFLICT

    @property
    def exhausted(self) -> bool:
        return self.spent >= self.ticks

    def add(self, clause: Sequence[int]) -> None:
        self._solver.add_clause(clause)

    def add_all(self, clauses: Clauses) -> None:
        add = self._solver.add_clause
        self._budget.spend(_COST_OF_CALL + 2 * _COST_OF_LITERAL * len(clauses.literals))
        for batch in clauses.batches():
            self._budget.check()
            for clause in batch:
                add(clause)

    def prefer(self, literals: Sequence[int]) -> None:
        """Try these values first."""
        self._budget.spend(_COST_OF_LITERAL * len(literals))
        self._solver.set_phases(literals)

    def prefer_values(self, values: Mask) -> None:
        """The same, for the first variables."""
        self.prefer((np.where(values, 1, -1) * np.arange(1, len(values) + 1)).tolist())

    def solve(
        self, assumptions: Sequence[int] = (), max_conflicts: int | None = None
    ) -> bool | None:
        """Whether there is a model with the assumptions; `None` if the search gave up."""
        return to_end(self.solving(assumptions, max_conflicts))

    def solving(
        self, assumptions: Sequence[int] = (), max_conflicts: int | None = None
    ) -> Generator[None, None, bool | None]:
        """The same, with a pause before each slice."""
        last = math.inf if max_conflicts is None else self._conflicts + max_conflicts
        while True:
            yield
            self._budget.check()
            answer = self._run_slice(assumptions, last - self._conflicts)
            self._take_statistics(len(assumptions))
            if answer is not None or self.exhausted or self._conflicts >= last:
                return answer

    def _take_statistics(self, assumptions: int) -> None:
        statistics = self._solver.accum_stats()
        conflicts, propagations = statistics["conflicts"], statistics["propagations"]
        self._budget.spend(
            _COST_OF_CALL
            + _COST_OF_LITERAL * assumptions
            + _COST_OF_PROPAGATION * self._ticks_each * (propagations - self._propagations)
            + self._COST_OF_CONFLICT * (conflicts - self._conflicts)
        )
        self._conflicts, self._propagations = conflicts, propagations

    def model(self, num_variables: int) -> Mask:
        """The values of the first variables in the last model."""
        self._budget.spend(_COST_OF_LITERAL * num_variables)
        found = np.array(self._solver.get_model()[:num_variables], dtype=np.int32)
        values = np.zeros(num_variables, dtype=np.bool_)
        values[: len(found)] = found > 0
        return values

    def core(self) -> list[int]:
        """Assumptions that were enough for the last call to find no model."""
        return list(self._solver.get_core() or ())

    @abstractmethod
    def _run_slice(self, assumptions: Sequence[int], conflicts: float) -> bool | None: ...

    @abstractmethod
    def _wind_down(self) -> None:
        """End any thread that uses the solver."""


class SatSolver(Solver):
    """Minisat, for many easy questions.

    Of python-sat's solvers it alone both keeps to a budget at once and, when told to expect an
    interrupt, releases the GIL and leaves the signal handlers alone.
    """

    def __init__(self, clauses: Clauses, budget: Budget, ticks: float = math.inf) -> None:
        from pysat.solvers import Minisat22

        self._alarm: threading.Timer | None = None
        super().__init__(Minisat22(), clauses, budget, ticks)

    def _run_slice(self, assumptions: Sequence[int], conflicts: float) -> bool | None:
        if conflicts > CONFLICTS_BETWEEN_PAUSES:
            self._set_alarm()
        # Setting no conflict budget clears the other budget too, so it comes first.
        self._solver.conf_budget(-1 if conflicts == math.inf else conflicts)
        # A slice starts from the root, so it must leave room to reach a full assignment.
        self._solver.prop_budget(self._slice + 4 * self._solver.nof_vars())
        answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        return answer

    def _set_alarm(self) -> None:
        if self._alarm is None and (seconds := self._budget.seconds_left) < _ALARM_SECONDS:
            alarm = threading.Timer(seconds, self._solver.interrupt)
            alarm.daemon = True
            alarm.start()
            self._alarm = alarm

    def _wind_down(self) -> None:
        if self._alarm:
            self._alarm.cancel()
            self._alarm.join()


class StrongSolver(Solver):
    """CaDiCaL, for the few hard questions that Minisat gives up on.

    It cannot be interrupted and holds the GIL, so its slices are short. They run on a thread of
    their own, as python-sat would take over the handler of Ctrl-C on the main one.
    """

    # For what it does to learnt clauses between propagations.
    _TICKS_PER_CONFLICT, _COST_OF_CONFLICT = 600, 2500
    # It propagates a binary clause without looking at it.
    _BINARY_DISCOUNT = 0.8

    def __init__(self, clauses: Clauses, budget: Budget, ticks: float = math.inf) -> None:
        from concurrent.futures import ThreadPoolExecutor

        from pysat.solvers import Cadical195

        self._thread = ThreadPoolExecutor(1)
        # Ctrl-C while a thread starts keeps it from being joined, so it starts with nothing to do.
        self._thread.submit(int).result()
        self._long_work = 0
        super().__init__(Cadical195(), clauses, budget, ticks)
        self._note_sizes(clauses.sizes[clauses.sizes > _LONG_CLAUSE].tolist())

    def add(self, clause: Sequence[int]) -> None:
        super().add(clause)
        if len(clause) > _LONG_CLAUSE:
            self._note_sizes([len(clause)])

    def _note_sizes(self, sizes: list[int]) -> None:
        self._long_work += sum(size * size for size in sizes)
        if self._long_work > _MOST_LONG_WORK:
            self._solver.configure({"elim": 0})

    def _run_slice(self, assumptions: Sequence[int], conflicts: float) -> bool | None:
        per_conflict = (self._propagations + self._solver.nof_vars() + 1) / (self._conflicts + 1)
        least, most = _SLICE_CONFLICTS
        self._solver.conf_budget(int(min(conflicts, most, max(least, self._slice / per_conflict))))
        answer: bool | None = self._thread.submit(self._solver.solve_limited, assumptions).result()
        return answer

    def _wind_down(self) -> None:
        self._thread.shutdown()


@contextmanager
def decided(
    clauses: Clauses, assumptions: Sequence[int], budget: Budget
) -> Iterator[tuple[Solver, bool]]:
    """Whether there is a model, and the solver that has found out: Minisat if it is easy."""
    with SatSolver(clauses, budget) as easy:
        if (answer := easy.solve(assumptions, CONFLICTS_BETWEEN_PAUSES)) is not None:
            yield easy, answer
            return
    with StrongSolver(clauses, budget) as strong:
        yield strong, bool(strong.solve(assumptions))


def first_model(clauses: Clauses, num_variables: int, budget: Budget) -> Mask | None:
    with decided(clauses, [], budget) as (solver, has_model):
        return solver.model(num_variables) if has_model else None
