"""An incremental SAT solver that keeps to a budget."""

import math
import threading
from collections.abc import Sequence
from types import TracebackType
from typing import Self

import numpy as np

from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses

# The solver returns after this many ticks, so that the clock is read and Ctrl-C noticed. Slices
# steer the search, so their length must not depend on the clock.
_TICKS_PER_SLICE = 10_000_000
# A slice full of conflicts can take a second, which is too long to wait at a time limit. So this
# near to the limit an alarm is set, except for calls that may meet only a few conflicts.
_ALARM_SECONDS = 5
_FEW_CONFLICTS = 1000


class SatSolver:
    """python-sat's Minisat.

    Of that library's solvers it alone both keeps to a budget at once and, when told to expect an
    interrupt, releases the GIL and leaves the signal handlers alone.
    """

    def __init__(self, clauses: Clauses, budget: Budget, ticks: float = math.inf) -> None:
        from pysat.solvers import Minisat22

        self._solver = Minisat22()
        self._budget = budget
        self._alarm: threading.Timer | None = None
        self._conflicts = 0
        self._propagations = 0
        # It counts only propagations, whose cost grows with the occurrences per variable.
        literals = clauses.literals
        ticks_each = 10 + len(literals) // int(
            max(literals.max(initial=1), -literals.min(initial=0))
        )
        self._slice = _TICKS_PER_SLICE // ticks_each
        self._max_propagations = ticks / ticks_each
        self.add_all(clauses)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if self._alarm:
            self._alarm.cancel()
            self._alarm.join()
        self._solver.delete()

    @property
    def exhausted(self) -> bool:
        """Whether all calls together have used up the ticks."""
        return self._propagations >= self._max_propagations

    def add(self, clause: Sequence[int]) -> None:
        self._solver.add_clause(clause)

    def add_all(self, clauses: Clauses) -> None:
        add = self._solver.add_clause
        for batch in clauses.batches():
            self._budget.check()
            for clause in batch:
                add(clause)

    def prefer(self, literals: Sequence[int]) -> None:
        """Try these values first."""
        self._solver.set_phases(literals)

    def solve(
        self, assumptions: Sequence[int] = (), max_conflicts: int | None = None
    ) -> bool | None:
        """Whether there is a model with the assumptions; `None` if the search gave up."""
        last = None if max_conflicts is None else self._conflicts + max_conflicts
        while True:
            self._budget.check()
            if max_conflicts is None or max_conflicts > _FEW_CONFLICTS:
                self._set_alarm()
            # Setting no conflict budget clears the other budget too, so it comes first.
            self._solver.conf_budget(-1 if last is None else last - self._conflicts)
            # A slice starts from the root, so it must leave room to reach a full assignment.
            self._solver.prop_budget(self._slice + 4 * self._solver.nof_vars())
            answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
            statistics = self._solver.accum_stats()
            self._conflicts = statistics["conflicts"]
            self._propagations = statistics["propagations"]
            if (
                answer is not None
                or self.exhausted
                or (last is not None and self._conflicts >= last)
            ):
                return answer

    def _set_alarm(self) -> None:
        if self._alarm is None and (seconds := self._budget.seconds_left) < _ALARM_SECONDS:
            alarm = threading.Timer(seconds, self._solver.interrupt)
            alarm.daemon = True
            alarm.start()
            self._alarm = alarm

    def model(self, num_variables: int) -> Mask:
        """The values of the first variables in the last model."""
        found = np.array(self._solver.get_model()[:num_variables], dtype=np.int32)
        values = np.zeros(num_variables, dtype=np.bool_)
        values[: len(found)] = found > 0
        return values
