"""Whether samples fit a distribution, by Pearson's test."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction

# Rarer outcomes are pooled, as the test needs.
_LEAST_EXPECTED = 8
# In standard deviations: right samples fail about once in three million tests.
_MOST_DEVIATION = 5


def fits(samples: Iterable[int], weights: Mapping[int, Fraction]) -> bool:
    """False too if an outcome without weight was drawn."""
    seen = Counter(samples)
    if not all(weights.get(outcome) for outcome in seen):
        return False
    scale = seen.total() / sum(weights.values())
    cells = [[0.0, 0.0]]
    for outcome in sorted(weights, key=weights.__getitem__):
        if cells[-1][1] >= _LEAST_EXPECTED:
            cells.append([0, 0])
        cells[-1][0] += seen[outcome]
        cells[-1][1] += float(scale * weights[outcome])
    if (freedom := len(cells) - 1) == 0:
        return True
    statistic = sum((found - expected) ** 2 / expected for found, expected in cells)
    # The cube root is close to normal (Wilson and Hilferty, 1931).
    variance = 2 / (9 * freedom)
    return math.cbrt(statistic / freedom) < 1 - variance + _MOST_DEVIATION * math.sqrt(variance)
