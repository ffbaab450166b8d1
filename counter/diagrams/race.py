"""Builds a circuit's diagram under several orders of its inputs, in turns, until one ends."""

import math
from bisect import bisect_right

from bpe_core.budget import Budget
from bpe_core.wording import amount
from counter.diagrams import _native

# Of the spare memory, what the diagrams may take.
_MEMORY_SHARE = 0.6
# A turn is this part of what its order has had, and at least so many ticks, with more by the step.
_GROWTH, _LEAST_TURN, _TICKS_PER_STEP = 0.2, 1_500_000, 80
# Another order joins when the best has had so many first turns, times its promise.
_TURNS_ALONE = 4
# The promise is whole at this pace: the share taken of the steps that were left at half the ticks.
_QUICK_PACE = 0.6
# The last steps are the dear ones, but with this share of them left the promise is still a half.
_FEW_STEPS = 0.17
_PROMISE_OF_UNTRIED = 0.15
# Orders get turns by their promise over the share of steps left, which counts as at least this.
_NO_STEPS = 0.01


class _Entrant:
    def __init__(self, circuit: _native.Circuit, order: _native.Order, budget: Budget) -> None:
        self.order, self.builder = order, _native.Builder(circuit, order, budget.raising_poll)
        budget.spend(self.builder.ticks)
        # The steps that were left after so many ticks.
        self._log = [(0, self.builder.steps_left)]
        self._least_turn = _LEAST_TURN + _TICKS_PER_STEP * self.builder.steps_left
        self.ticks = 0
        # Its chance to end, roughly. On a multiplier that soon falls to a hundredth or two.
        self.promise = 1.0

    @property
    def due(self) -> float:
        return self.ticks * (_NO_STEPS + self._log[-1][1] / (1 + self._log[0][1])) / self.promise

    @property
    def is_slow(self) -> bool:
        return self.ticks > _TURNS_ALONE * self._least_turn * self.promise

    def take_turn(self, most_bytes: int, budget: Budget) -> _native.Halt:
        start = self.builder.ticks
        halt = self.builder.run(math.ceil(max(_GROWTH * self.ticks, self._least_turn)), most_bytes)
        budget.spend(self.builder.ticks - start)
        self.ticks += self.builder.ticks - start
        left = self.builder.steps_left
        _, before = self._log[bisect_right(self._log, (self.ticks // 2, math.inf)) - 1]
        self._log.append((self.ticks, left))
        pace, few = (1 + before - left) / (1 + before), 1 + _FEW_STEPS * self._log[0][1]
        self.promise = max(min(1, pace / _QUICK_PACE) ** 2, 1 / (1 + (left / few) ** 3))
        return halt


class Race:
    def __init__(self, circuit: _native.Circuit, budget: Budget) -> None:
        self._circuit, self._budget = circuit, budget
        self._waiting = list(_native.Order)
        self._tried: set[bytes] = set()
        self._entrants: list[_Entrant] = []

    @property
    def promise(self) -> float:
        """Of the best order; 0 once all have run out of room."""
        if not self._entrants:
            return 1 if self._waiting else 0
        best = max(each.promise for each in self._entrants)
        return max(best, _PROMISE_OF_UNTRIED) if self._waiting else best

    def run(self, ticks: float) -> _native.Builder | None:
        budget = self._budget
        last_tick = budget.spent + ticks
        while budget.spent < last_tick and (entrant := self._next()):
            held, spare = entrant.builder.bytes, budget.spare_bytes()
            all_held = sum(each.builder.bytes for each in self._entrants)
            most_bytes = held + max(0, int(_MEMORY_SHARE * (spare + all_held)) - all_held)
            halt = entrant.take_turn(most_bytes, budget)
            work = f"{amount(entrant.builder.steps_left, 'step')} left"
            budget.progress.note(f"diagrams: {work} in the order {entrant.order.name.lower()}")
            budget.progress.work(work)
            if halt is _native.Halt.NONE:
                return entrant.builder
            if halt is _native.Halt.ROOM:
                self._entrants.remove(max(self._entrants, key=lambda e: e.builder.steps_left))
        return None

    def _next(self) -> _Entrant | None:
        best = min(self._entrants, key=lambda entrant: entrant.due, default=None)
        while self._waiting and (best is None or best.is_slow):
            new = _Entrant(self._circuit, self._waiting.pop(0), self._budget)
            if (leaves := new.builder.leaves().tobytes()) not in self._tried:
                self._tried.add(leaves)
                self._entrants.append(best := new)
        return best
