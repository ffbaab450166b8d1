"""Engine `domains`: visits every model, by forward checking on many-valued variables.

It neither learns nor splits, so a node costs well under a microsecond, and a sample of the nodes
tells what all of them will cost.
"""

import math
import threading
from collections import deque
from functools import partial

from bpe_core import vectors
from bpe_core.budget import Budget
from counter.domains import _native
from counter.domains.grouping import MOST_VALUES, find_groups
from counter.engine import Engine, Result
from counter.question import Trace
from counter.tally import IntegerWeights, Tally

_MOST_VARIABLES, _MOST_LITERALS = 4000, 1_000_000
# A first small sample rules out most formulas: it takes too long, or it finds too large a tree.
_FIRST_SAMPLE, _FIRST_TICKS, _MOST_TICKS = 16, 5_000_000, 1e12
# A second is to take this share of the cost that the first found, up to so many ticks, and is given
# up at some times those.
_MOST_SAMPLE, _SAMPLE_SHARE, _SECOND_TICKS, _OVERRUN = 1000, 0.02, 20_000_000, 3
_SUBTREES = 1000
# A table of projections is at least a quarter full.
_BYTES_PER_KEY_WORD = 32
# A question records the models as a circuit, which may take this share of the spare memory.
_BYTES_PER_RECORDED, _CIRCUIT_SHARE = 100, 0.4
# In a forecast, the sample counts as much as this share of the subtrees.
_WEIGHT_OF_SAMPLE = 0.1
# A subtree cannot pause. Nor can it be walked again, as the projections that it has met are marked
# as counted. So the engine gives up if one takes so many times the ticks foreseen for all, and
# so many more.
_SUBTREE_OVERRUN, _SPARE_TICKS = 4, 1_000_000_000
# The scheduler's ticks for one of the kernel, whose steps are in registers.
_COST_OF_TICK = 0.55
_TICKS_PER_LITERAL = 100
_NO_LIMIT = 2**62


class _Subtrees:
    """Those of one count. Their order is random, so the pace so far predicts the end."""

    def __init__(self, search: _native.Search, expected: float, budget: Budget) -> None:
        self._search, self._expected, self._budget = search, expected, budget
        self._total = self.left = search.cut(_SUBTREES, budget.raising_poll)
        self._waiting = deque(range(self._total))
        self._lock = threading.Lock()
        self.count = self._spent = 0
        self.satisfiable = False

    def forecast(self) -> float:
        done = 1 - self.left / max(1, self._total)
        whole = (self._spent + _WEIGHT_OF_SAMPLE * self._expected) / (done + _WEIGHT_OF_SAMPLE)
        return whole * (1 - done)

    def walk(self, ticks: float) -> None:
        """Several threads may do so at once."""
        budget = self._budget
        while ticks > 0 and (subtree := self._take()) is not None:
            whole = self._spent + self.forecast()
            allowed = int(min(_SUBTREE_OVERRUN * whole + _SPARE_TICKS + ticks, _NO_LIMIT))
            share_done = 1 - self.left / self._total
            found = self._search.walk(subtree, allowed, partial(_poll, budget, share_done))
            budget.check()
            if found is None:
                budget.spend(_COST_OF_TICK * allowed)
                self._expected = math.inf
                return
            with self._lock:
                self.count += found[0]
                self.satisfiable |= found[1]
                self._spent += found[2]
                self.left -= 1
            budget.spend(_COST_OF_TICK * found[2])
            ticks -= _COST_OF_TICK * found[2]

    def _take(self) -> int | None:
        with self._lock:
            return self._waiting.popleft() if self._waiting else None


def _poll(budget: Budget, share_done: float, _: float) -> bool:
    return budget.poll(share_done)


class Domains(Engine):
    """Under `auto` it first takes a small sample of its tree, and then a larger one."""

    needs = f"at most {_MOST_VARIABLES:,} variables, few long clauses, and none over {MOST_VALUES}"
    _search: _native.Search | None = None
    _subtrees: _Subtrees | None = None
    # The size and the ticks of the next sample, until the cost is known.
    _sample = _FIRST_SAMPLE, _FIRST_TICKS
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
        ticks = self._subtrees.forecast() if self._subtrees else self._expected
        return ticks and _COST_OF_TICK * ticks

    def least_step(self) -> float:
        loading = 0 if self._search else _TICKS_PER_LITERAL * self.residual.size.literals
        return loading + self._sample[1] if self._expected is None else math.inf

    def cores(self) -> float:
        return max(1, self._subtrees.left) if self._subtrees and self.only_counts else 1

    def step(self, ticks: float) -> Result | None:
        if (search := self._search or self._load()) is None:
            self._expected = math.inf
        elif self._subtrees:
            self._subtrees.walk(ticks)
            if not self._subtrees.left:
                if self.only_counts:
                    return self._tally(self._subtrees)
                return Trace(search.take_dnnf(), self.residual)
            if search.recorded_bytes > _CIRCUIT_SHARE * self.budget.spare_bytes():
                self._search, self._subtrees, self._expected = None, None, math.inf
        elif self._expected is None and self.options.chosen_engine == "auto":
            self._take_sample(search)
        else:
            self._subtrees = _Subtrees(search, self._expected or 0, self.budget)
        return None

    def _load(self) -> _native.Search | None:
        residual = self.residual
        self._weights = IntegerWeights(residual)
        self.budget.spend(_TICKS_PER_LITERAL * residual.size.literals)
        # Numbers can give a clause too many values.
        for with_numbers in (True, False):
            self._search = self._search or _native.load(
                residual.native(),
                find_groups(residual.clauses, residual.num_variables, with_numbers),
                residual.roles,
                self._weights.weights if self.only_counts else [],
                not self.only_counts,
                vectors.widest_allowed(),
                self.budget.raising_poll,
            )
        return self._search

    def _take_sample(self, search: _native.Search) -> None:
        size, ticks = self._sample
        is_first = self._sample is Domains._sample
        allowed = ticks if is_first else _OVERRUN * _SECOND_TICKS
        found = search.estimate(size, _MOST_TICKS, allowed, self.budget.raising_poll)
        self.budget.spend(_COST_OF_TICK * (found[2] if found else ticks))
        if not found or self._bytes_for(found[1]) > self.budget.spare_bytes():
            self._search, self._expected = None, math.inf
        elif is_first:
            ticks = int(min(max(_SAMPLE_SHARE * found[0], _FIRST_TICKS), _SECOND_TICKS))
            self._sample = min(_FIRST_SAMPLE * ticks // (1 + found[2]), _MOST_SAMPLE), ticks
        else:
            self._expected, self.expected_models, _ = found

    def _tally(self, subtrees: _Subtrees) -> Tally:
        if self.residual.satisfiable is False:
            return self._weights.tally(0, False)
        return self._weights.tally(subtrees.count, subtrees.satisfiable)

    def _bytes_for(self, models: float) -> float:
        support = int(self.residual.support.sum())
        each = _BYTES_PER_KEY_WORD * (1 + support // 32) if self.residual.hidden.any() else 0
        return float(
            min(models, 2**support) * (each + _BYTES_PER_RECORDED * (not self.only_counts))
        )
