"""Engine `diagrams` on a projected formula: a sweep along it, as native/sweep.hpp describes.

The other methods must take the hidden variables first or last, and these can tie all shown ones
together. A sweep takes each variable where it lies, so its cost is linear on a narrow formula.
"""

import math
from functools import partial

from bpe_core.wording import amount
from counter.diagrams import _native
from counter.diagrams.orders import InOrder, Race
from counter.engine import Engine, Result
from counter.graph import MOST_EDGES
from counter.question import Trace
from counter.tally import IntegerWeights, Tally

# For `sweep_order`: layer by layer, and by the fewest live variables.
_DISTANCE_WEIGHTS = {"layers": 1000, "fronts": 0.1}
# Most sweeps that end at all do so within these. A longer one must wait until it may go ahead.
_USUAL_TICKS = 50_000_000
# Of a rounded count, for each variable.
_ERROR_BITS = -96


class _Sweeping(InOrder[_native.Sweep]):
    def remaining(self) -> float | None:
        """Until it has gone twice as far as the formula is wide, its pace says too little."""
        kernel = self._kernel
        is_steady = kernel and kernel.steps_done >= 2 * kernel.most_live
        return self._forecast() if is_steady else super().remaining()

    def promise(self) -> float:
        if not (need := self._forecast()):
            # If the first order does not suit, the others seldom do.
            return 1 if self is self._race.orders[0] else 1 / 4
        return min(_USUAL_TICKS, self._race.remaining() or need, need) / need

    def _forecast(self) -> float | None:
        if not (lately := self._lately()):
            return None
        ticks, done, left = lately
        all_ticks, all_done = self._log[-1][0], self._log[0][1] - left
        pace = ticks / max(done, 1)
        # While the states multiply, the pace keeps slowing.
        slowing = max(1, pace * all_done / max(all_ticks, 1))
        return pace * slowing**2 * left

    def _work_left(self, kernel: _native.Sweep) -> float:
        return kernel.work_left


class Sweep(Engine):
    _race: Race[_native.Sweep] | None = None

    def release(self) -> None:
        if self._race:
            self._race.close()
        self._race = None

    close = release

    def remaining(self) -> float | None:
        if race := self._race:
            return race.remaining()
        return None if self.residual.hidden.any() else math.inf

    def promise(self) -> float:
        return race.promise() if (race := self._race) else 1

    def least_step(self) -> float:
        return 2 * self.ticks_to_load

    def step(self, ticks: float) -> Result | None:
        self._race = self._race or self._start()
        if not (done := self._race.step(ticks)):
            return None
        self.budget.progress.note(
            f"diagrams: a sweep of {amount(done.states_met, 'state')}, "
            f"at most {amount(done.most_live, 'live variable')}"
        )
        start = done.ticks
        result = (
            self._tally(done) if self.question.is_count else Trace(done.to_dnnf(), self.residual)
        )
        self.budget.spend(done.ticks - start)
        return result

    def _start(self) -> Race[_native.Sweep]:
        residual, poll = self.residual, self.budget.raising_poll
        tried: set[tuple[bool, float]] = set()

        def load(distance_weight: float, is_backward: bool) -> _native.Sweep | None:
            if not self.fits_memory or len(self.part.graph.edges) > MOST_EDGES:
                return None
            formula, graph = residual.native(), self.part.graph.native()
            sweep = _native.Sweep(
                formula, residual.support, graph, distance_weight, is_backward, poll
            )
            is_new = (profile := (is_backward, sweep.work_left)) not in tried
            tried.add(profile)
            return sweep if is_new else None

        loads = {
            f"{name}, {direction}": partial(load, weight, direction == "backward")
            for name, weight in _DISTANCE_WEIGHTS.items()
            for direction in ("forward", "backward")
        }
        return Race(_Sweeping, loads, 2 * self.ticks_to_load, self.budget)

    def _tally(self, done: _native.Sweep) -> Tally:
        whole = IntegerWeights(self.residual)
        error_bits = _ERROR_BITS + math.log2(self.residual.num_variables)
        rounds = min(whole.weights, default=-1) >= 0 and error_bits <= self.error_bits
        return whole.tally(done.count(whole.weights, rounds), done.is_satisfiable)
