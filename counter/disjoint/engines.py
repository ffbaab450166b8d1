"""`dual`, `chrono` and `cubes` as engines."""

import math

from bpe_core.clauses import Clauses
from counter.disjoint import _native
from counter.disjoint.pair import Pair, pair_of
from counter.disjoint.preparation import prepare_pair
from counter.disjoint.search import count_cubes, report, start_search
from counter.engine import Engine, Preprocessor, Result
from counter.options import SearchOptions
from counter.question import Listing
from counter.tally import IntegerWeights

# The ticks for a try of `dual`: a few passes over the formula, and a cube or two per variable.
_TRY_TICKS, _TRY_TICKS_PER_LITERAL, _TRY_TICKS_PER_VARIABLE = 200_000, 5, 100
# Below this many variables, `components` is as quick on any formula.
_TRY_FROM_VARIABLES = 50
# For finding the gates and loading a search.
_TICKS_PER_LITERAL = 50
# After so many cubes the pace is known, and a step must do this part of the work to be of use.
_CUBES_TO_JUDGE, _LEAST_PART = 10_000, 0.001
_FAR, _LONGEST_STEP = 1e30, 1e9
# For a question the cubes are kept, and then become a circuit.
_BYTES_PER_VALUE = 20


class Disjoint(Engine):
    """By name, each of the three runs to its end."""

    _prepared: Pair | None = None

    def prepare(self, preprocessor: Preprocessor | None) -> None:
        self._prepared = prepare_pair(self.residual, self.options, preprocessor, self.budget)

    def step(self, ticks: float) -> Result | None:
        assert self._prepared is not None
        return count_cubes(self._prepared, self.options, self.budget)

    def _start(self, name: str, pair: Pair) -> _native.DisjointSearch:
        self._weights, self._pair = IntegerWeights(pair.residual), pair
        self._listed: list[Clauses] = []
        weights, poll = self._weights.weights if self.only_counts else [], self.budget.poll
        return start_search(pair, weights, SearchOptions(name), poll, listing=not self.only_counts)

    def _run(self, search: _native.DisjointSearch, ticks: float) -> Result | None:
        answer = search.run(math.ceil(ticks))
        self.budget.spend(ticks)
        if self.only_counts:
            return None if answer is None else self._weights.tally(*answer)
        self._listed.append(Clauses(*search.take_cubes()))
        return None if answer is None else Listing(self._listed, self._pair.residual)


class Dual(Disjoint):
    """Under `auto` it makes one short try, if the formula looks like a circuit."""

    _has_tried = False

    def remaining(self) -> float | None:
        is_small = self.residual.num_variables < _TRY_FROM_VARIABLES
        return math.inf if not self._prepared and (self._has_tried or is_small) else None

    def least_step(self) -> float:
        return _TICKS_PER_LITERAL * self.residual.size.literals

    def step(self, ticks: float) -> Result | None:
        if self._prepared:
            return super().step(ticks)
        self._has_tried, literals = True, self.residual.size.literals
        self.budget.spend(_TICKS_PER_LITERAL * literals)
        if not (gates := self.part.gates(self.budget)).look_like_circuit:
            return None
        if (gates.outputs & self.question.wanted(self.residual)).any():
            return None
        pair = pair_of(gates)
        search, ticks = self._start("dual", pair), _TRY_TICKS + _TRY_TICKS_PER_LITERAL * literals
        tally = self._run(
            search, ticks + _TRY_TICKS_PER_VARIABLE * int(pair.residual.support.sum())
        )
        report(f"dual try, {search.progress:.1%} done", search, self.budget)
        return tally


class Cubes(Disjoint):
    """Under `auto` it takes formulas with hidden variables: it need not decide the shown first."""

    _search: _native.DisjointSearch | None = None
    _forecast: float | None = None
    _least_step = 0.0

    def remaining(self) -> float | None:
        return self._forecast if self._prepared or self.residual.hidden.any() else math.inf

    def least_step(self) -> float:
        return (
            self._least_step if self._search else _TICKS_PER_LITERAL * self.residual.size.literals
        )

    def step(self, ticks: float) -> Result | None:
        if self._prepared:
            return super().step(ticks)
        if self._search is None:
            self.budget.spend(self.least_step())
            gates = self.part.gates(self.budget)
            if (gates.outputs & self.question.wanted(self.residual)).any():
                self._forecast = math.inf
                return None
            self._search = self._start("cubes", pair_of(gates, with_dual=False))
        search, start, ticks = self._search, self._search.progress, min(ticks, _LONGEST_STEP)
        tally = self._run(search, ticks)
        # Its pace is the share of all assignments that it has covered.
        covered = search.progress - start
        self._forecast = min(ticks * (1 - search.progress) / covered, _FAR) if covered > 0 else None
        if search.cubes > _CUBES_TO_JUDGE:
            whole = self.budget.spent / max(search.progress, 1 / _FAR)
            self._least_step = min(whole, self._forecast or whole) * _LEAST_PART
        if tally:
            report("cubes", search, self.budget)
        elif _BYTES_PER_VALUE * self._values_listed(search) > self.budget.spare_bytes():
            self._search, self._listed, self._forecast = None, [], math.inf
        return tally

    def _values_listed(self, search: _native.DisjointSearch) -> int:
        return 0 if self.only_counts else search.cubes * int(self.residual.support.sum())

    def release(self) -> None:
        self._search, self._forecast, self._least_step = None, None, 0
