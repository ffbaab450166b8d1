"""`dual`, `chrono` and `cubes` as engines: by name to their end, under `auto` in short turns."""

import math

from bpe_core.budget import Budget
from bpe_core.parallel.threads import Poll
from counter.disjoint import _native
from counter.disjoint.pair import Gates, Pair
from counter.disjoint.preparation import prepare_pair
from counter.disjoint.search import count_cubes, needs_dual, report, start_search
from counter.engine import Engine, Preprocessor
from counter.tally import IntegerWeights, Tally

# The ticks for a try of `dual`: a few passes over the formula, and a cube or two per variable.
_TRY_TICKS, _TRY_TICKS_PER_LITERAL, _TRY_TICKS_PER_VARIABLE = 200_000, 5, 100
# Below this many variables, `components` is as quick on any formula.
_TRY_FROM_VARIABLES = 50
# A turn of `cubes` goes on while its pace promises an end within this many times its ticks. More
# finishes longer counts, and keeps `components` waiting longer.
_HORIZON = 50
# After so many cubes the pace is known, and a turn that is so many times short of it is left out.
_CUBES_TO_JUDGE, _HOPELESS = 10_000, 20


class Disjoint(Engine):
    _pair: Pair | None = None
    _search: _native.DisjointSearch | None = None

    def prepare(self, preprocessor: Preprocessor | None, budget: Budget) -> None:
        self._pair = prepare_pair(self.residual, self.options, preprocessor, budget)

    def run(self, ticks: float, budget: Budget) -> Tally | None:
        pair = self._own_pair(budget)
        if ticks == math.inf:
            return count_cubes(pair, self.options, budget)
        if self._search is None:
            self._weights, self._poll = IntegerWeights(pair.residual), Poll(budget)
            self._search = start_search(
                pair, self._weights.weights, self.options, self._poll, listing=False
            )
        self._poll.budget = budget
        answer = self._turn(self._search, int(ticks), budget)
        name = f"{self.options.chosen_engine} try, {self._search.progress:.1%} done"
        report(name, self._search, budget)
        return None if answer is None else self._weights.tally(*answer)

    def rest(self) -> None:
        self._search = None

    def _own_pair(self, budget: Budget) -> Pair:
        self._pair = self._pair or Gates(self.residual, budget).pair(needs_dual(self.options))
        return self._pair

    def _turn(
        self, search: _native.DisjointSearch, ticks: int, budget: Budget
    ) -> tuple[int, bool] | None:
        return search.run(ticks)


class Dual(Disjoint):
    reason = "the input looks like a circuit, and a short try ended"

    def suits(self, budget: Budget) -> bool:
        if self.residual.num_variables < _TRY_FROM_VARIABLES:
            return False
        if (gates := Gates(self.residual, budget)).look_like_circuit:
            self._pair = gates.pair()
        return gates.look_like_circuit

    def cost(self, budget: Budget) -> float:
        support = int(self._own_pair(budget).residual.support.sum())
        ticks = _TRY_TICKS + _TRY_TICKS_PER_LITERAL * self.residual.size.literals
        return ticks + _TRY_TICKS_PER_VARIABLE * support


class Cubes(Disjoint):
    reason = "variables are hidden, and its turn ended the count"
    _spent = 0

    def suits(self, budget: Budget) -> bool:
        """Unlike `components`, it need not decide the shown variables first."""
        return bool(self.residual.hidden.any())

    def _turn(
        self, search: _native.DisjointSearch, ticks: int, budget: Budget
    ) -> tuple[int, bool] | None:
        """So many ticks, and as many again each time that the end is in sight."""
        start, answer = search.progress, None
        if search.cubes > _CUBES_TO_JUDGE and _HOPELESS * _HORIZON * ticks * start < self._spent:
            return None
        for done in range(1, _HORIZON + 1):
            budget.check()
            answer = search.run(ticks)
            self._spent += ticks
            if answer is not None or (search.progress - start) * _HORIZON < done * (1 - start):
                break
        return answer
