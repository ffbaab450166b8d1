"""An estimate, what it promises, and how that is divided."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple, TypeAlias

from bpe_core.errors import InputError

DEFAULT_EPSILON, DEFAULT_DELTA = 0.8, 0.2
_LEAST_EPSILON, _MOST_EPSILON, _LEAST_DELTA = 1e-6, 1e6, 1e-100


class Estimate(NamedTuple):
    value: Fraction
    is_exact: bool = False


# An estimator at work: `None` after each step, and at last its estimate.
Estimates: TypeAlias = Generator[Estimate | None, None, None]


@dataclass(frozen=True)
class Guarantee:
    """Within a factor 1 + epsilon of the count, with probability at least 1 - delta."""

    epsilon: float
    delta: float

    def for_factors(self, total: int) -> "Guarantee":
        """What each of so many estimates must promise, for their product to promise this."""
        return Guarantee(math.expm1(math.log1p(self.epsilon) / total), self.delta / total)

    def with_risk(self, fraction: float) -> "Guarantee":
        """For one of several estimators. If the fractions add up to 1, any may be believed."""
        return Guarantee(self.epsilon, self.delta * fraction)


def asked_guarantee(approx: bool, epsilon: float, delta: float) -> Guarantee | None:
    if not isinstance(epsilon, int | float) or not _LEAST_EPSILON <= epsilon <= _MOST_EPSILON:
        raise InputError(
            f"epsilon must be from {_LEAST_EPSILON} to {_MOST_EPSILON}, not {epsilon!r}"
        )
    if not isinstance(delta, int | float) or not _LEAST_DELTA <= delta < 1:
        raise InputError(f"delta must be from {_LEAST_DELTA} and below 1, not {delta!r}")
    if not approx and (epsilon, delta) != (DEFAULT_EPSILON, DEFAULT_DELTA):
        raise InputError("epsilon and delta need approx, which allows an estimate")
    return Guarantee(float(epsilon), float(delta)) if approx else None


class Guarantees:
    """Divides a guarantee among the parts that are open when an estimator first runs."""

    def __init__(self, guarantee: Guarantee) -> None:
        self._guarantee, self._numbers, self._open_parts = guarantee, count(), 0

    def for_next(self, open_parts: int) -> tuple[Guarantee, int]:
        """With a number of its own, for its seed."""
        self._open_parts = self._open_parts or open_parts
        return self._guarantee.for_factors(self._open_parts), next(self._numbers)
