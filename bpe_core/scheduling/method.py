"""A way to answer a question, which can stop and go on.

Work is measured in ticks, and a method reports them by `Budget.spend`. A tick takes about the same
time in every method, and their number does not depend on the clock.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from typing import Generic, TypeVar

from bpe_core.runtime.budget import Budget

# For the libraries that can be bounded only by the clock.
TICKS_PER_SECOND = 150_000_000
# For a generator, which is not told the length of its slice.
TICKS_BETWEEN_PAUSES = 5_000_000
# Most methods that keep a full promise do so within these ticks.
PATIENCE = 1e9

_Part = TypeVar("_Part")
_Options = TypeVar("_Options")
_Result_co = TypeVar("_Result_co", covariant=True)


class Method(ABC, Generic[_Result_co]):
    """Making one must cost nothing, and so must all but `step`, which may be running meanwhile."""

    # Whether `remaining` is worked out and not guessed. Only then do users get to see it.
    knows_its_end = False

    @abstractmethod
    def step(self, ticks: float) -> _Result_co | None:
        """Go on for about so many ticks, on one core. `None` if that brought no result."""

    def remaining(self) -> float | None:
        """The ticks that it expects still to need; `None` if it cannot tell.

        While they are infinite, it gets no slice.
        """
        return None

    def promise(self) -> float | None:
        """How well the formula seems to suit it, from 0 to 1; `None` if it cannot tell."""
        return None

    def least_step(self) -> float:
        """The ticks that its next step takes at least."""
        return 0

    def cores(self) -> float:
        """How many of its steps may run at the same time."""
        return 1

    def bytes_needed(self) -> int:
        """The memory that must be spare before its next step."""
        return 0

    def release(self) -> None:
        """Another method needs the memory. The next step may have to start anew."""

    def close(self) -> None:
        """It will get no more steps."""


def to_end(steps: Generator[None, None, _Result_co]) -> _Result_co:
    """What a generator returns, without its pauses."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        result: _Result_co = end.value
        return result


class Steps(Method[_Result_co]):
    """A generator as a method. It yields `None` wherever it can pause, and gives up by ending."""

    def __init__(self, steps: Generator[_Result_co | None, None, None], budget: Budget) -> None:
        self._steps, self._budget = steps, budget
        self.has_ended = False

    def step(self, ticks: float) -> _Result_co | None:
        last_tick = self._budget.spent + ticks
        for result in self._steps:
            if result is not None or self._budget.spent >= last_tick:
                return result
        self.has_ended = True
        return None

    def remaining(self) -> float | None:
        return math.inf if self.has_ended else None

    def close(self) -> None:
        self._steps.close()


def stepwise(
    work: Callable[[_Part, _Options, Budget], Generator[_Result_co | None, None, None]],
) -> Callable[[_Part, _Options, Budget], Steps[_Result_co]]:
    """Lets a generator function stand for a method in the catalog."""
    return lambda part, options, budget: Steps(work(part, options, budget), budget)
