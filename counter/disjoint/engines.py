"""`dual` and `cubes` as methods that take turns with the others."""

import math

from bpe_core.clauses import Clauses
from bpe_core.scheduling.method import PATIENCE
from counter.disjoint import _native
from counter.disjoint.pair import Pair, pair_of
from counter.disjoint.search import report, start_search
from counter.engine import FEW_VARIABLES, Engine, Result
from counter.options import SearchOptions
from counter.question import Listing
from counter.tally import IntegerWeights

# The ticks for a try of `dual`: a few passes over the formula, and a cube or two per variable.
_TRY_TICKS, _TRY_TICKS_PER_VARIABLE = 200_000, 130
# After so many cubes, their pace tells how far off the end is.
_CUBES_TO_JUDGE = 10_000
# For a question the cubes are kept, and then become a circuit.
_BYTES_PER_VALUE = 20


class _Disjoint(Engine):
    def _start(self, name: str, pair: Pair) -> _native.DisjointSearch:
        self._weights, self._pair = IntegerWeights(pair.residual), pair
        self._listed: list[Clauses] = []
        weights, poll = self._weights.weights if self.question.is_count else [], self.budget.poll
        return start_search(
            pair, weights, SearchOptions(name), poll, listing=not self.question.is_count
        )

    def _run(self, search: _native.DisjointSearch, ticks: float) -> Result | None:
        answer = search.run(math.ceil(ticks))
        self.budget.spend(ticks)
        if self.question.is_count:
            return None if answer is None else self._weights.tally(*answer)
        self._listed.append(Clauses(*search.take_cubes()))
        return None if answer is None else Listing(self._listed, self._pair.residual)


class Dual(_Disjoint):
    """It makes one short try, if the formula looks like a circuit."""

    _has_tried = False

    def remaining(self) -> float | None:
        is_small = self.residual.num_variables < FEW_VARIABLES
        return math.inf if self._has_tried or is_small else None

    def least_step(self) -> float:
        return self.ticks_to_load

    def step(self, ticks: float) -> Result | None:
        self._has_tried = True
        self.budget.spend(self.ticks_to_load)
        if not (gates := self.part.gates(self.budget)).look_like_circuit:
            return None
        if (gates.outputs & self.question.wanted(self.residual)).any():
            return None
        search = self._start("dual", pair_of(gates))
        tally = self._run(search, _TRY_TICKS + _TRY_TICKS_PER_VARIABLE * len(gates.outputs))
        report(f"dual try, {search.progress:.1%} done", search, self.budget)
        return tally


class Cubes(_Disjoint):
    """It takes formulas with hidden variables: it need not decide the shown first."""

    _search: _native.DisjointSearch | None = None
    _forecast: float | None = None

    def remaining(self) -> float | None:
        return self._forecast if self.residual.hidden.any() else math.inf

    def promise(self) -> float | None:
        if not (search := self._search) or search.cubes <= _CUBES_TO_JUDGE:
            return None
        return PATIENCE / max(PATIENCE, self._forecast or math.inf)

    def least_step(self) -> float:
        return 0 if self._search else self.ticks_to_load

    def step(self, ticks: float) -> Result | None:
        if self._search is None:
            self.budget.spend(self.least_step())
            gates = self.part.gates(self.budget)
            if (gates.outputs & self.question.wanted(self.residual)).any():
                self._forecast = math.inf
                return None
            self._search = self._start("cubes", pair_of(gates, with_dual=False))
        search = self._search
        tally = self._run(search, min(ticks, PATIENCE))
        # By the fraction of all assignments that it has covered.
        done = search.progress
        self._forecast = self.budget.spent * (1 - done) / done if done > 0 else None
        if tally:
            report("cubes", search, self.budget)
        elif _BYTES_PER_VALUE * self._values_listed(search) > self.budget.usable_bytes():
            self._search, self._listed, self._forecast = None, [], math.inf
        return tally

    def _values_listed(self, search: _native.DisjointSearch) -> int:
        return 0 if self.question.is_count else search.cubes * int(self.residual.support.sum())

    def release(self) -> None:
        self._search = self._forecast = None
