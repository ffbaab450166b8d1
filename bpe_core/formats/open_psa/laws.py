"""The built-in probability laws. All rates are per hour, and all times in hours."""

from decimal import Decimal, getcontext, localcontext
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bpe_core.errors import InputError

_Chances: TypeAlias = NDArray[np.object_]
_ZERO, _ONE = Decimal(0), Decimal(1)


def exponential(rate: Decimal, time: Decimal) -> Decimal:
    _check_not_negative(rate, time)
    return _failed(rate * time)


def glm(on_demand: Decimal, rate: Decimal, repair_rate: Decimal, time: Decimal) -> Decimal:
    _check_not_negative(rate, repair_rate, time)
    if not 0 <= on_demand <= 1:
        raise InputError(f"the probability {on_demand} of failure on demand is outside 0 to 1")
    if not (both := rate + repair_rate):
        return on_demand
    return rate / both * _failed(both * time) + on_demand * (-both * time).exp()


def weibull(scale: Decimal, shape: Decimal, shift: Decimal, time: Decimal) -> Decimal:
    _check_not_negative(scale, shape, shift, time)
    return _failed(((time - shift) / scale) ** shape) if time > shift else _ZERO


def periodic_test(*arguments: Decimal) -> Decimal:
    """With 4 or 5 arguments, tests take no time and find every failure; with 4, so do repairs."""
    _check_not_negative(*arguments)
    if len(arguments) == 11:
        rate, tested_rate, repair_rate, period, first_test, *details, time = arguments
        component = _Component(rate, repair_rate, tested_rate, *details)
    else:
        rate, *repair, period, first_test, time = arguments
        component = _Component(rate, *repair)
    if max(component.shock, component.coverage, component.bad_restart) > 1:
        raise InputError("a probability is outside 0 to 1")
    if component.duration > period:
        raise InputError("the test lasts longer than the time between tests")
    if time <= first_test:
        return _failed(rate * time)
    periods, rest = divmod(time - first_test, period)
    if not rest:  # At the moment of a test, it has not yet had its effect.
        periods, rest = periods - 1, period
    if len(arguments) == 4:
        return _failed(rate * rest)
    chances = component.in_service(np.array([_ONE, _ZERO, _ZERO]), first_test)
    step = np.array([component.from_test(row, period) for row in np.eye(3, dtype=object)])
    chances = chances @ np.linalg.matrix_power(step, int(periods))
    return 1 - Decimal(component.from_test(chances, rest)[0])


class _Component(NamedTuple):
    """A Markov chain. Its states are available, failed unnoticed, and under repair."""

    rate: Decimal
    repair_rate: Decimal = _ZERO
    tested_rate: Decimal = _ZERO
    # The chance that the start of a test makes it fail.
    shock: Decimal = _ZERO
    duration: Decimal = _ZERO
    is_available_in_test: Decimal = _ONE
    coverage: Decimal = _ONE
    # The chance that a repair leaves it failed.
    bad_restart: Decimal = _ZERO

    def in_service(self, chances: _Chances, hours: Decimal) -> _Chances:
        survives, unrepaired = (-self.rate * hours).exp(), (-self.repair_rate * hours).exp()
        gap = self.repair_rate - self.rate
        back = self.repair_rate * ((survives - unrepaired) / gap if gap else hours * survives)
        available = chances[0] * survives + chances[2] * back * (1 - self.bad_restart)
        repairing = chances[2] * unrepaired
        return np.array([available, sum(chances) - available - repairing, repairing])

    def from_test(self, chances: _Chances, hours: Decimal) -> _Chances:
        """So many hours after the start of a test, which leaves out a component under repair."""
        testing = min(hours, self.duration)
        passed = chances[0] * (1 - self.shock) * (-self.tested_rate * testing).exp()
        failed = chances[0] + chances[1] - passed
        untested = self.in_service(np.array([_ZERO, _ZERO, chances[2]]), testing)
        if hours <= self.duration and not self.is_available_in_test:
            return untested
        tested = np.array([passed, failed * (1 - self.coverage), failed * self.coverage])
        return self.in_service(untested + tested, hours - testing)


def _failed(exposure: Decimal) -> Decimal:
    """1 - exp(-x), with all its digits also where x is tiny."""
    if -exposure.adjusted() > getcontext().prec:
        return exposure
    with localcontext(prec=2 * getcontext().prec):
        return 1 - (-exposure).exp()


def _check_not_negative(*arguments: Decimal) -> None:
    if min(arguments) < 0:
        raise InputError(f"a rate or a time is negative: {min(arguments)}")
