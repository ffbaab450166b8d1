"""What a count leaves if it does not end: certain bounds, and a word on what would help."""

import math
import time
from fractions import Fraction
from types import TracebackType
from typing import TYPE_CHECKING, Self

from bpe.plans.attempt import Attempt
from bpe_core.bounds import Bounds
from bpe_core.errors import LimitError, TimeLimitError
from bpe_core.numbers.complex_numbers import Weight, as_real
from bpe_core.numbers.rationals import log10, with_repeats
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.units import duration_text
from counter.parts import MOST_CLAUSES_IN_PYTHON, Part
from counter.tally import Estimated

if TYPE_CHECKING:
    from counter.estimates.certain import Interval

# Of the time limit, what the bounds may take in all. They take it at its end.
_FRACTION = 0.1
# Before that, they are renewed each time the count has doubled its age: at first with no search,
# and from this age on with this fraction of it.
_FIRST_SECONDS, _SEARCHING_SECONDS, _EARLY_FRACTION = 2, 30, 0.02
# What they may take past a limit that came before their turn.
_MOST_OVERTIME = 0.2
# In decades: more than rounded counts and doubles can be off, for each million of a logarithm.
_MARGIN = 2e-4
_DECIMALS = 3
# No one waits for more.
_LONGEST_FORECAST = 30 * 86400
# In decades. Most counts with closer bounds soon get an estimate, and few of the others do.
_WIDEST_GAP = 12


class Outlook:
    """Watches a count. A `LimitError` that leaves its `with` block gets what is known."""

    def __init__(self, residual: Residual, budget: Budget, whole: Problem | None = None) -> None:
        """`whole` is the problem that has the residual's count, if that is of a part of it."""
        self._input, self._budget = Part(residual.copy()), budget
        self._whole = whole or residual.problem
        self._attempt: Attempt | None = None
        self._started, self._due, self._spent = time.monotonic(), float(_FIRST_SECONDS), 0.0
        self._allowance = _FRACTION * (budget.elapsed + budget.seconds_left)
        self._has_had_turn = False
        self._intervals: dict[Part, Interval] = {}
        self._lower, self._upper, self._has_model = -math.inf, math.inf, False
        self._forecast: str | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if isinstance(error, LimitError):
            is_due = not self._has_had_turn and self._budget.seconds_left > -math.inf
            self.renew(is_due * min(_FRACTION * self._budget.elapsed, _MOST_OVERTIME))
            self._tell(error)
        elif error is not None and not isinstance(error, Exception):  # Such as Ctrl-C.
            self.renew(0)
        self._attempt = None

    def watch(self, attempt: Attempt) -> None:
        """The attempt calls it every few milliseconds, and waits for it."""
        self._attempt, age = attempt, time.monotonic() - self._started
        if age > _FIRST_SECONDS / 4:
            self._forecast = self._forecast_of(attempt, age)
        left = self._budget.seconds_left
        if not self._has_had_turn and 0 < left < self._allowance - self._spent < math.inf:
            self._has_had_turn = True
            self.renew(left)
        elif age > self._due:
            self._due = 2 * age
            self.renew(min(left, _EARLY_FRACTION * age) * (age > _SEARCHING_SECONDS))

    def renew(self, seconds: float) -> None:
        started = time.monotonic()
        outsides, solved, open_parts = self._state()
        has_signs = self._has_signs()
        from counter.estimates.certain import Interval

        self._intervals = {
            x: self._intervals.get(x)
            or Interval(_without_signs(x.residual) if has_signs else x.residual)
            for x in open_parts
        }
        budget = self._budget._anew(seconds - (time.monotonic() - started))
        sizes = [1 + part.residual.size.literals for part in open_parts]
        for place, interval in enumerate(self._intervals.values()):
            if seconds > 0 and not (has_signs and interval.has_model):
                interval.narrow(budget.share(sizes[place] / sum(sizes[place:])))
        self._has_model |= all(interval.has_model for interval in self._intervals.values())
        if not has_signs:
            known = sum(part.copies * _outside_log(part.residual) for part in outsides)
            known += sum(part.copies * log10(as_real(value)) for part, value in solved)
            scaled = [(x.copies / math.log(10), own) for x, own in self._intervals.items()]
            self._lower = max(self._lower, known + sum(k * own.lower for k, own in scaled))
            if self._upper == math.inf and (model := self._whole._model):
                self._upper = model.log10_ceiling(self._whole)
            self._upper = min(self._upper, known + sum(k * own.upper for k, own in scaled))
        self._spent += time.monotonic() - started
        self._budget.progress.bounds(self.bounds)

    @property
    def bounds(self) -> Bounds:
        def outwards(log: float, sign: int) -> float | None:
            if not math.isfinite(log):
                return None
            beyond = sign * log + _MARGIN * (1 + abs(log) / 1e6)
            return float(sign * Fraction(math.ceil(beyond * 10**_DECIMALS), 10**_DECIMALS))

        return Bounds(self._has_model or None, outwards(self._lower, -1), outwards(self._upper, 1))

    def _state(self) -> tuple[list[Part], list[tuple[Part, Weight]], list[Part]]:
        """The count is that outside the first, times the values, times the counts of the last."""
        outsides, results, open_parts = self._attempt.state if self._attempt else ([], [], [])
        if not open_parts:
            return [self._input], [], [self._input]
        is_exact = [not isinstance(result.value, Estimated) for result in results]
        solved = [(x.part, x.value.value) for x, own in zip(results, is_exact, strict=True) if own]
        estimated = [x.part for x, own in zip(results, is_exact, strict=True) if not own]
        return [*outsides, *estimated, *open_parts], solved, [*estimated, *open_parts]

    def _has_signs(self) -> bool:
        """Terms that may cancel leave no bound."""
        problem = self._input.residual.problem
        weights = problem._weight_arrays()
        return weights.is_complex or weights.has_negative or problem.multiplier < 0

    def _forecast_of(self, attempt: Attempt, age: float) -> str | None:
        if not (found := attempt.forecast()) or not attempt.spent:
            return None
        name, ticks, missing_bytes = found
        if (seconds := ticks * (age - self._spent) / attempt.spent) > _LONGEST_FORECAST:
            return None
        memory = f" and {missing_bytes >> 20:,} MB" * (missing_bytes >= 2**20)
        scope = " for the part in hand" * (len(attempt.state[2]) > 1)
        return f"by {name} it needs about {duration_text(seconds)}{memory} more{scope}"

    def _tell(self, error: LimitError) -> None:
        bounds = self.bounds
        error.satisfiable, error.log10_lower, error.log10_upper = bounds
        error.args = ("; ".join(filter(None, (str(error), str(bounds), self._forecast))),)
        error._may_estimate = isinstance(error, TimeLimitError) and self._may_estimate()

    def _may_estimate(self) -> bool:
        return not self._has_signs() and all(
            own.upper - own.lower <= _WIDEST_GAP * math.log(10)
            and len(part.residual.clauses) <= MOST_CLAUSES_IN_PYTHON
            for part, own in self._intervals.items()
        )


def _without_signs(residual: Residual) -> Residual:
    twin = residual.copy()
    twin.weights = residual.weights.only(residual.originals[:0])
    return twin


def _outside_log(residual: Residual) -> float:
    """Of `outside_factor`, without multiplying long numbers."""
    repeated = with_repeats(residual.outside_weights())
    weights = sum(repeats * log10(as_real(weight)) for weight, repeats in repeated)
    return weights + residual.num_unused * math.log10(2)
