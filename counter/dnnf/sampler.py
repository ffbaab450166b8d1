"""Exact samples of a circuit's models."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from bpe_core.arrays import Ints, Mask
from bpe_core.budget import Budget
from bpe_core.complex_numbers import as_real
from bpe_core.portions import paced
from bpe_core.residual import Residual
from bpe_core.seeds import Seed
from counter.dnnf import _native
from counter.tally import whole_weights

_DIGIT_BITS = 32

_Pair: TypeAlias = tuple[Fraction | int, Fraction | int] | None


def weight_pairs(residual: Residual, originals: Ints) -> list[_Pair]:
    return [
        (as_real(residual.weight(v)), as_real(residual.weight(-v)))
        if v in residual.weights
        else None
        for v in originals.tolist()
    ]


class Sampler:
    """Draws the circuit's variables, and free ones after them, in proportion to their weights.

    `weights` has the pair of each of these variables, the positive literal's first, or `None` for
    1 and 1. None may be negative.
    """

    def __init__(
        self,
        dnnf: _native.Dnnf,
        weights: Sequence[_Pair],
        seed: Seed,
        budget: Budget,
    ) -> None:
        self._total, self._budget = len(weights), budget
        pairs = paced(weights, budget)
        whole = [w for pair in pairs for w in (whole_weights(*pair)[0] if pair else (1, 1))]
        self._native = _native.Sampler(
            dnnf, whole, self._total - dnnf.num_variables, seed, _DIGIT_BITS, budget.raising_poll
        )

    @property
    def has_weight(self) -> bool:
        """Whether some model weighs more than 0. If not, there is nothing to draw."""
        return self._native.has_weight

    def draw(self, count: int) -> Mask:
        """A row for each sample. The rows do not depend on how they are divided among calls."""
        rows = self._native.draw(count, self._budget.raising_poll)
        return rows.view(np.bool_).reshape(count, self._total)
