"""Engine `domains`: visits every model, by forward checking on many-valued variables.

It neither learns nor splits, so a node costs well under a microsecond, and a sample of the nodes
tells what all of them will cost.
"""

import math
import threading

from bpe_core.runtime import vectors
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES
from counter.domains import _native
from counter.domains.grouping import MOST_VALUES, find_groups
from counter.engine import Engine, Result
from counter.question import Trace
from counter.tally import IntegerWeights, Tally

_MOST_VARIABLES, _MOST_LITERALS = 4000, 1_000_000
# A first small sample of the tree rules out most formulas: it takes over `TICKS_BETWEEN_PAUSES`, or
# finds too large a tree. A second, so many times larger, gives the forecast.
_FIRST_SAMPLE, _LARGER, _MOST_TICKS = 16, 8, 5e11
_SUBTREES = 1000
# A table of projections is at least a quarter full. A question records the models as a circuit.
_BYTES_PER_KEY_WORD, _BYTES_PER_RECORDED = 32, 100
# In a forecast, the sample counts as much as this fraction of the tree.
_WEIGHT_OF_SAMPLE = 0.1


class _Subtrees:
    """Those of one count. Their order is random, so the pace so far predicts the end."""

    def __init__(self, search: _native.Search, expected: float, budget: Budget) -> None:
        self._search, self._expected, self._budget = search, expected, budget
        self.left = search.cut(_SUBTREES, budget.raising_poll)
        self._lock = threading.Lock()
        self.count, self.satisfiable = 0, False
        self._spent = self._done = 0.0

    def forecast(self) -> float:
        spent, done = self._spent + _WEIGHT_OF_SAMPLE * self._expected, min(self._done, 1)
        return spent / (done + _WEIGHT_OF_SAMPLE) * (1 - done)

    def walk(self, ticks: float) -> None:
        """Several threads may do so at once."""
        budget = self._budget
        while ticks > 0:
            allowed = math.ceil(min(ticks, TICKS_BETWEEN_PAUSES))
            if (found := self._search.walk(allowed, budget.raising_poll)) is None:
                break
            count, satisfiable, fraction, change, spent = found
            with self._lock:
                self.count += count
                self.satisfiable |= satisfiable
                self._spent += spent
                self._done += fraction
                self.left += change
            budget.spend(spent)
            budget.poll(min(self._done, 1))
            ticks -= spent


class Domains(Engine):
    """Under `auto` it first takes a small sample of its tree, and then a larger one."""

    needs = f"at most {_MOST_VARIABLES:,} variables, few long clauses, and none over {MOST_VALUES}"
    _search: _native.Search | None = None
    _subtrees: _Subtrees | None = None
    # What the first sample has taken.
    _sampled = 0
    _expected: float | None = None
    expected_models = 0.0

    @property
    def models_met(self) -> int:
        """So far, for a question."""
        return self._subtrees.count if self._subtrees else 0

    def remaining(self) -> float | None:
        size = self.residual.size
        if size.variables > _MOST_VARIABLES or size.literals > _MOST_LITERALS:
            return math.inf
        return self._subtrees.forecast() if self._subtrees else self._expected

    def promise(self) -> float | None:
        """Once there is a forecast, that alone speaks for it."""
        return None if self._expected is None else 0

    def least_step(self) -> float:
        if self._search:
            return _LARGER * self._sampled if self._expected is None else 0
        return self.ticks_to_load + TICKS_BETWEEN_PAUSES

    def cores(self) -> float:
        return max(1, self._subtrees.left) if self._subtrees and self.question.is_count else 1

    def step(self, ticks: float) -> Result | None:
        if (search := self._search or self._load()) is None:
            self._expected = math.inf
        elif self._subtrees:
            self._subtrees.walk(ticks)
            if not self._subtrees.left:
                if self.question.is_count:
                    return self._tally(self._subtrees)
                return Trace(search.take_dnnf(), self.residual)
            if search.recorded_bytes > self.budget.usable_bytes():
                self._search, self._subtrees, self._expected = None, None, math.inf
        elif self._expected is None and self.options.chosen_engine == "auto":
            self._take_sample(search)
        else:
            self._subtrees = _Subtrees(search, self._expected or 0, self.budget)
        return None

    def _load(self) -> _native.Search | None:
        residual = self.residual
        self._weights = IntegerWeights(residual)
        self.budget.spend(self.ticks_to_load)
        # Numbers can give a clause too many values.
        for with_numbers in (True, False):
            self._search = self._search or _native.load(
                residual.native(),
                find_groups(residual.clauses, residual.num_variables, self.budget, with_numbers),
                residual.roles,
                self._weights.weights if self.question.is_count else [],
                not self.question.is_count,
                vectors.widest_allowed(),
                self.budget.raising_poll,
            )
        return self._search

    def _take_sample(self, search: _native.Search) -> None:
        scale = _LARGER if self._sampled else 1
        size, ticks = scale * _FIRST_SAMPLE, scale * TICKS_BETWEEN_PAUSES
        found = search.estimate(size, _MOST_TICKS, ticks, self.budget.raising_poll)
        self.budget.spend(found[2] if found else ticks)
        if not found or self._bytes_for(found[1]) > self.budget.usable_bytes():
            self._search, self._expected = None, math.inf
        elif self._sampled:
            self._expected, self.expected_models, _ = found
        else:
            self._sampled = 1 + found[2]

    def _tally(self, subtrees: _Subtrees) -> Tally:
        if self.residual.satisfiable is False:
            return self._weights.tally(0, False)
        return self._weights.tally(subtrees.count, subtrees.satisfiable)

    def _bytes_for(self, models: float) -> float:
        support = int(self.residual.support.sum())
        each = _BYTES_PER_KEY_WORD * (1 + support // 32) if self.residual.hidden.any() else 0
        return float(
            min(models, 2**support) * (each + _BYTES_PER_RECORDED * (not self.question.is_count))
        )
