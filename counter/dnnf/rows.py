"""A circuit's values and derivatives for rows of weights, as native/rows.hpp describes."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from bpe_core.arrays import Floats
from bpe_core.errors import MemoryLimitError
from bpe_core.runtime import vectors
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import paced
from bpe_core.runtime.threads import run_all
from counter.dnnf import _native

# These mirror `RowProgram`.
_ONE, _SUM_OF_BOTH = 0, 2**32 - 1
# Fewer products take about as long as starting a thread.
_LEAST_PRODUCTS_PER_CORE = 2_000_000


class RowEvaluation:
    def __init__(
        self,
        dnnf: _native.Dnnf,
        variables: Sequence[int],
        columns: Sequence[int],
        are_probabilities: bool,
        constants: Mapping[int, Fraction | int],
        factor: Fraction,
        budget: Budget,
    ) -> None:
        """The `variables` are those of the circuit, and then free ones.

        A literal weighs its constant, or else what the column of it or its negation says, or 1.
        """
        slots = {
            sign * literal: 2 * place + 1 + (sign < 0)
            for place, literal in enumerate(columns)
            for sign in (1, -1)
        }
        first = 1 + len(slots)
        places: dict[Fraction | int, int] = {}
        for literal, weight in paced(constants.items(), budget):
            slots[literal] = _ONE if weight == 1 else first + places.setdefault(weight, len(places))

        def leaves_of(variable: int) -> tuple[int, int, int]:
            true, false = slots.get(variable, _ONE), slots.get(-variable, _ONE)
            adds_to_one = are_probabilities and _ONE < true < first and _ONE < false < first
            return true, false, _ONE if adds_to_one else _SUM_OF_BOTH

        leaves = np.array(list(map(leaves_of, paced(variables, budget))), dtype=np.uint32).ravel()
        numbers = [_scientific(Fraction(number)) for number in (*places, factor)]
        self._program = _native.RowProgram(dnnf, leaves, len(columns), numbers, budget.raising_poll)
        self._budget = budget

    def run(self, trues: Floats, falses: Floats, sides: int) -> tuple[Floats, Floats, Floats]:
        """Each row's mantissa and exponent; and by side, its gradient and that of its logarithm."""
        program, budget, total = self._program, self._budget, len(trues)
        spare = budget.spare_bytes() - 2 * sides * trues.nbytes
        if spare < program.bytes:
            raise MemoryLimitError("no answer within the memory limit: the rows need more")
        worth = total * program.num_products // _LEAST_PRODUCTS_PER_CORE
        cores = max(1, min(budget.jobs, worth, int(spare // program.bytes)))
        size = _native.ROWS_PER_BLOCK * (1 + total // (cores * _native.ROWS_PER_BLOCK))
        values = np.empty((total, 2))
        gradients, log_gradients = (np.empty((sides, *trues.shape)) for _ in range(2))
        given, path = (trues.ravel(), falses.ravel()), vectors.widest_allowed()
        results = values.ravel(), gradients.ravel(), log_gradients.ravel()

        def run_from(first: int, own: Budget) -> None:
            program.run(*given, *results, first, min(first + size, total), path, own.raising_poll)

        run_all([partial(run_from, first) for first in range(0, total, size)], budget)
        return values, gradients, log_gradients


def _scientific(number: Fraction) -> tuple[float, int]:
    top, bottom = number.as_integer_ratio()
    exponent = top.bit_length() - bottom.bit_length()
    return (top << max(0, -exponent)) / (bottom << max(0, exponent)), exponent
