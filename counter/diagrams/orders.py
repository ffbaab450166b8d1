"""Nobody can tell which order of the variables keeps the diagrams small, so several take turns."""

import math
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Mapping
from functools import partial
from typing import Generic, Protocol, TypeVar

from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import Method
from bpe_core.scheduling.scheduler import FIRST_SLICE, Scheduler
from bpe_core.wording import amount
from counter.diagrams._native import Halt
from counter.engine import UNLIMITED


class Kernel(Protocol):
    def run(self, ticks: int, most_bytes: int, /) -> Halt: ...
    @property
    def steps_left(self) -> int: ...
    @property
    def ticks(self) -> int: ...
    @property
    def bytes(self) -> int: ...


_Kernel = TypeVar("_Kernel", bound=Kernel)
# It gives `None` if its order has come to the same as another.
Load = Callable[[], _Kernel | None]


class Race(Method[_Kernel]):
    """Its result is the first kernel that ends. Each further order joins a little later."""

    def __init__(
        self,
        kind: type["InOrder[_Kernel]"],
        loads: Mapping[str, Load[_Kernel]],
        ticks_to_load: float,
        budget: Budget,
    ) -> None:
        self.budget, self.ticks_to_load = budget, ticks_to_load
        self.orders: list[InOrder[_Kernel]] = []
        self._scheduler = Scheduler[_Kernel](budget.on_one_core())
        for place, (name, load) in enumerate(loads.items()):
            wait = 2 * place * max(FIRST_SLICE, ticks_to_load)
            self._scheduler.add(f"the order {name}", partial(kind, load, self), wait=wait)

    def step(self, ticks: float) -> _Kernel | None:
        found = self._scheduler.run(ticks)
        return found and found[1]

    def remaining(self) -> float | None:
        needs = [order.remaining() for order in self.orders]
        least = min((need for need in needs if need is not None), default=math.inf)
        return None if least == math.inf and None in needs else least

    def promise(self) -> float:
        return max((o.promise() for o in self.orders if o.remaining() != math.inf), default=0)

    def close(self) -> None:
        self._scheduler.close()
        self.orders.clear()


class InOrder(Method[_Kernel], Generic[_Kernel]):
    """The work under one order. All orders take their memory from the budget of the race."""

    def __init__(self, load: Load[_Kernel], race: Race[_Kernel], budget: Budget) -> None:
        self._load, self._race, self._budget = load, race, budget
        self._kernel: _Kernel | None = None
        self._has_started = False
        # The work that was left after so many ticks.
        self._log: list[tuple[float, float]] = []
        race.orders.append(self)

    @abstractmethod
    def promise(self) -> float: ...

    def remaining(self) -> float | None:
        return math.inf if self._has_started and not self._kernel else None

    def least_step(self) -> float:
        return 0 if self._log[1:] else self._race.ticks_to_load

    def step(self, ticks: float) -> _Kernel | None:
        if (kernel := self._kernel or self._start()) is None:
            return None
        running = [order for order in self._race.orders if order._kernel]
        held, start = sum(order._kernel.bytes for order in running if order._kernel), kernel.ticks
        most_bytes = kernel.bytes + max(0, self._race.budget.usable_bytes(held) - held)
        halt = kernel.run(math.ceil(min(ticks, UNLIMITED)), most_bytes)
        self._budget.spend(kernel.ticks - start)
        self._log.append((self._log[-1][0] + kernel.ticks - start, self._work_left(kernel)))
        self._budget.progress.work(f"{amount(kernel.steps_left, 'step')} left")
        if halt is Halt.MEMORY:
            max(running, key=lambda order: order._log[-1][1])._kernel = None
        return kernel if halt is Halt.NONE else None

    def _start(self) -> _Kernel | None:
        if kernel := self._load():
            self._budget.spend(kernel.ticks)
            self._kernel, self._log = kernel, [(0, self._work_left(kernel))]
        self._has_started = True
        return kernel

    def _work_left(self, kernel: _Kernel) -> float:
        return kernel.steps_left

    def _lately(self) -> tuple[float, float, float] | None:
        """About the later half of its ticks, the work that they did, and the work that is left."""
        if len(log := self._log[:]) < 2:
            return None
        now, left = log[-1]
        then, before = log[bisect_right(log, (now / 2, math.inf)) - 1]
        return now - then, before - left, left
