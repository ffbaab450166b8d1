"""Keeps a tight Python loop to a budget without reading the clock at every step."""

from collections.abc import Callable
from itertools import cycle

from bpe_core.runtime.budget import Budget

_STEPS_PER_CHECK = 256


def pulse_of(budget: Budget) -> Callable[[], None]:
    """A function to call at each step. Now and then it checks the budget."""
    steps = cycle(range(_STEPS_PER_CHECK))

    def pulse() -> None:
        if not next(steps):
            budget.check()

    return pulse
