"""Lets methods take turns, as nobody can tell in advance which of them ends first.

A free core goes to the method that, after its next slice, will have had the least for its share.
A method that foresees its end goes ahead of that, once the others have had a fraction of its whole
cost. This is weighted fair queueing (Demers, Keshav and Shenker, SIGCOMM 1989), which judges by the
end of a slice so that a long step waits until it is due.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.contender import LEAD, Contender, Relay
from bpe_core.scheduling.method import TICKS_PER_SECOND, Method

_Result = TypeVar("_Result")

# A slice is this part of what its method has had, within these bounds. Longer ones cost fewer
# changes of method, and overshoot the shares by more.
GROWTH, FIRST_SLICE, LONGEST_SLICE = 0.25, 2_000_000, 200_000_000
# What a step is charged at least, so that a method that reports nothing cannot starve the others.
_LEAST_CHARGE = 20_000
# Work that ends within so many ticks would gain less from threads than they cost.
_TICKS_BEFORE_THREADS = 10_000_000
# No machine is taken to be faster than this.
_MOST_TICKS_PER_SECOND = 2 * TICKS_PER_SECOND
_WAIT_PERIOD = 0.02


@dataclass(eq=False)
class _Slice(Generic[_Result]):
    contender: Contender[_Result]
    ticks: float
    is_ahead: bool
    result: _Result | None = None
    error: BaseException | None = None


class Scheduler(Generic[_Result]):
    """It must be closed, which ends all its threads."""

    def __init__(
        self, budget: Budget, stage: str = "", watch: Callable[[], None] | None = None
    ) -> None:
        """`watch` is called on this thread whenever progress is shown."""
        self._watch, self._shows_fraction = watch, False
        self._budget, self._first_stage = budget, stage
        self._contenders: list[Contender[_Result]] = []
        self._running: dict[_Slice[_Result], threading.Thread | None] = {}
        self._ended: SimpleQueue[_Slice[_Result]] = SimpleQueue()
        self._shown_stage = ""
        self.spent = 0.0
        # No method can go on.
        self.is_stuck = False

    def add(
        self,
        name: str,
        start: Callable[[Budget], Method[_Result]],
        share: float = 1,
        wait: float = 0,
        memory: float = 0,
    ) -> Contender[_Result]:
        """The method gets a budget of its own. It sits out the first `wait` ticks per share.

        Those that can go on divide the memory in proportion to their `memory`.
        """
        relay = Relay(self._budget.progress, self._first_stage, self._show_progress)
        budget = self._budget.metered(relay)
        contender = Contender(name, start(budget), budget, relay, share, wait, memory)
        self._contenders.append(contender)
        return contender

    def drop(self, contender: Contender[_Result]) -> None:
        self._contenders.remove(contender)
        contender.budget.cancel()
        if not self._slices_of(contender):
            contender.method.close()

    def close(self) -> None:
        for contender in list(self._contenders):
            self.drop(contender)
        for running, thread in list(self._running.items()):
            if thread is not None and thread.is_alive():
                thread.join()
            self._settle(running)
        # A slice that is left here would keep its method alive, whose kernel holds this scheduler
        # through its poll. The collector of cycles cannot see into a kernel.
        self._ended, self._watch = SimpleQueue(), None

    def run(self, ticks: float = math.inf) -> tuple[Contender[_Result], _Result] | None:
        """The next result of any method; `None` after about so many ticks, or if it `is_stuck`."""
        last_tick = self.spent + ticks
        while self.spent < last_tick:
            self._budget.check()
            self._fill_cores(last_tick - self.spent)
            self.is_stuck = not self._running
            if self.is_stuck:
                break
            ended = self._next_ended()
            if self._settle(ended):
                if ended.error is not None:
                    raise ended.error
                if ended.result is not None:
                    return ended.contender, ended.result
        return None

    def forecast(self) -> tuple[str, float, int] | None:
        """The method that surely ends first, with the ticks and bytes that it still lacks."""
        needs = [
            (need, contender)
            for contender in self._contenders
            if contender.is_trusted and (need := contender.method.remaining()) and need < math.inf
        ]
        if not needs:
            return None
        need, first = min(needs, key=lambda pair: pair[0])
        waiting = max(0, (first.had + need) / LEAD - first.waited)
        needed = first.method.bytes_needed()
        return first.name, need + waiting, needed and max(0, needed - self._budget.spare_bytes())

    def _choose(self, most_ticks: float) -> _Slice[_Result] | None:
        """The rule."""
        needs = {c: c.method.remaining() for c in self._contenders}
        able = [c for c, need in needs.items() if need != math.inf]
        free = [c for c in able if len(self._slices_of(c)) < c.method.cores()]
        if not free:
            return None
        due = min(free, key=lambda c: c.level(self._promised(c) + self._next_step(c)))
        ahead = {
            c: c.had + need
            for c in free
            if (need := needs[c]) is not None
            and c.may_go_ahead(need)
            and need <= _MOST_TICKS_PER_SECOND * self._budget.jobs * self._budget.seconds_left
        }
        chosen = min(ahead, key=ahead.__getitem__, default=due)
        if ahead:
            chosen.hold_to(ahead[chosen])
        if chosen.memory:
            part = chosen.memory / sum(c.memory for c in able)
            chosen.budget._account.memory = part * self._budget._account.memory
        # With no one to share with, there is no reason to pause.
        ticks = min(self._slice(chosen) if len(self._contenders) > 1 else math.inf, most_ticks)
        return _Slice(chosen, max(ticks, chosen.method.least_step()), bool(ahead))

    @staticmethod
    def _slice(contender: Contender[_Result]) -> float:
        return min(max(GROWTH * contender.had, FIRST_SLICE), LONGEST_SLICE)

    def _next_step(self, contender: Contender[_Result]) -> float:
        return max(self._slice(contender), contender.method.least_step())

    def _slices_of(self, contender: Contender[_Result]) -> list[_Slice[_Result]]:
        return [running for running in self._running if running.contender is contender]

    def _promised(self, contender: Contender[_Result]) -> float:
        return sum(running.ticks for running in self._slices_of(contender))

    def _fill_cores(self, most_ticks: float) -> None:
        while len(self._running) < self._budget.jobs and (chosen := self._choose(most_ticks)):
            if not self._make_room(chosen.contender):
                return
            self._budget.progress.note(self._describe(chosen))
            if self._needs_no_thread(chosen):
                self._running[chosen] = None
                self._show_progress()
                self._work(chosen)
                return
            self._running[chosen] = thread = threading.Thread(target=self._work, args=(chosen,))
            thread.start()

    def _needs_no_thread(self, chosen: _Slice[_Result]) -> bool:
        is_alone = len(self._contenders) == 1 == chosen.contender.method.cores()
        is_early = self.spent + chosen.ticks <= _TICKS_BEFORE_THREADS
        return not self._running and (self._budget.jobs == 1 or is_alone or is_early)

    def _make_room(self, contender: Contender[_Result]) -> bool:
        """False if that has to wait until the running slices have ended."""
        needed = contender.method.bytes_needed()
        if not needed or needed <= self._budget.spare_bytes():
            return True
        if self._running:
            return False
        self._budget.progress.note(f"{contender.name} needs the memory of the other methods")
        for other in self._contenders:
            if other is not contender:
                other.method.release()
        return True

    def _work(self, running: _Slice[_Result]) -> None:
        budget = running.contender.budget
        before = budget.spent
        try:
            running.result = running.contender.method.step(running.ticks)
        except BaseException as error:
            running.error = error
        budget.spend(max(0, before + _LEAST_CHARGE - budget.spent))
        self._ended.put(running)

    def _next_ended(self) -> _Slice[_Result]:
        while True:
            try:
                return self._ended.get(timeout=_WAIT_PERIOD)
            except Empty:
                self._show_progress()
                self._budget.poll()

    def _settle(self, ended: _Slice[_Result]) -> bool:
        """False if its method has been dropped meanwhile."""
        thread = self._running.pop(ended)
        if thread is not None and thread.is_alive():
            thread.join()
        ticks = ended.contender.take_unbooked()
        self.spent += ticks
        self._budget.spend(ticks)
        if not ended.is_ahead:
            for other in self._contenders:
                other.waited += ticks * (other is not ended.contender)
        is_wanted = ended.contender in self._contenders
        if not is_wanted and not self._slices_of(ended.contender):
            ended.contender.method.close()
        return is_wanted

    def _show_progress(self) -> None:
        """Of the slice that runs ahead, or else has the largest share."""
        shown = max(self._running, key=lambda s: (s.is_ahead, s.contender.share), default=None)
        if shown is None:
            return
        relay, progress = shown.contender.relay, self._budget.progress
        shows_fraction = shown.is_ahead and shown.contender.is_trusted
        # Beginning the stage again takes another method's fraction or work off the display.
        is_new = (relay.current_stage, shows_fraction) != (self._shown_stage, self._shows_fraction)
        if relay.current_stage and is_new:
            progress.stage(relay.current_stage)
            self._shown_stage = relay.current_stage
        if relay.current_work:
            progress.work(relay.current_work)
        self._shows_fraction = shows_fraction
        progress.advance(relay.fraction_done if shows_fraction else 0)
        if self._watch:
            self._watch()

    @staticmethod
    def _describe(chosen: _Slice[_Result]) -> str:
        def millions(ticks: float | None) -> str:
            return f"{(ticks or 0) / 1e6:,.0f}M" if ticks != math.inf else "all"

        contender = chosen.contender
        ticks, had = millions(chosen.ticks), millions(contender.had)
        text = f"slice for {contender.name}: {ticks} ticks, after {had}"
        if not chosen.is_ahead:
            return f"{text} at share {contender.present_share:.3g}"
        need, waited = millions(contender.method.remaining()), millions(contender.waited)
        return f"{text}; ahead, as it foresees {need} more and the others have had {waited}"
