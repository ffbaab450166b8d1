"""Carries out a plan of the engine `tables`, in walks that any number of cores can share.

The kernel counts modulo word-sized numbers, enough of them that the Chinese remainder theorem gives
the count exactly. Along a chain, one walk on long numbers is cheaper than that.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import islice, product

import numpy as np

from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from counter.tables import _native
from counter.tables.plans import MODULUS_BITS, Plan
from counter.tally import IntegerWeights, Tally

# With fewer moduli than this for each core, cores would stand idle towards the end.
_MODULI_PER_CORE = 4


def _coprime_moduli() -> Iterator[int]:
    so_far = 1
    for modulus in range(2 ** (MODULUS_BITS + 1) - 1, 2**MODULUS_BITS, -2):
        if math.gcd(modulus, so_far % modulus) == 1:
            so_far *= modulus
            yield modulus


def _from_residues(residues: list[int], moduli: list[int]) -> int:
    """The number nearest to 0 that has these residues."""
    number, so_far = 0, 1
    for residue, modulus in zip(residues, moduli, strict=True):
        number += so_far * ((residue - number) * pow(so_far, -1, modulus) % modulus)
        so_far *= modulus
    return number - so_far if 2 * number > so_far else number


def _cases(clauses: Clauses, plan: Plan, positions: Ints, budget: Budget) -> list[Clauses]:
    """Formulas whose counts add up: the clauses under each value of a few busy variables."""
    jobs, moduli = budget.jobs, plan.num_moduli
    if moduli % jobs == 0 or moduli >= _MODULI_PER_CORE * jobs:
        return [clauses]
    variables = positions[plan.busiest[: (jobs - 1).bit_length()]].tolist()
    cases = []
    for cube in product(*((variable, -variable) for variable in variables)):
        units = Clauses.of([literal] for literal in cube)
        case = (clauses + units).propagated(len(positions), budget)
        if case.sizes.all():
            cases.append(case)
    return cases


class Walks:
    """One for each case and modulus. The modulus 0 stands for long numbers."""

    def __init__(self, residual: Residual, plan: Plan, budget: Budget) -> None:
        self._residual, self._plan, self._budget = residual, plan, budget
        self._scaled = IntegerWeights(residual)
        by_vertex = self._scaled.weights or [1] * (2 * residual.num_variables)
        self._weights = [by_vertex[2 * vertex + side] for vertex in plan.order for side in (0, 1)]
        positions = (np.argsort(plan.order) + 1).astype(np.int32)
        self._clauses = residual.clauses.substitute(positions)
        self._moduli = list(islice(_coprime_moduli(), plan.num_moduli))
        cases = _cases(self._clauses, plan, positions, budget)
        self._waiting = deque(product(cases, self._moduli or [0]))
        self._total = len(self._waiting)
        self._done: list[tuple[int, int]] = []
        self._fitting = max(1, budget.spare_bytes() // max(plan.peak_bytes, 1))

    @property
    def ticks_left(self) -> float:
        return self._plan.ticks * (1 - len(self._done) / max(1, self._total))

    @property
    def cores(self) -> int:
        return max(1, min(self._fitting, self._total - len(self._done)))

    def go_on(self, ticks: float) -> Tally | None:
        each = self._plan.ticks / max(1, self._total)
        while ticks > 0:
            try:
                case, modulus = self._waiting.popleft()
            except IndexError:
                break
            self._done.append((modulus, self._walk(case, modulus, self._plan.num_hidden)))
            self._budget.spend(each)
            ticks -= each
        return self._tally() if len(self._done) == self._total else None

    def _walk(self, clauses: Clauses, modulus: int, num_hidden: int) -> int:
        formula = clauses.native(self._residual.num_variables)
        kernel = partial(_native.count_by_long_buckets, formula, num_hidden, self._weights)
        if modulus:
            reduced = [weight % modulus for weight in self._weights]
            kernel = partial(_native.count_by_buckets, formula, num_hidden, reduced, modulus)
        share_done = len(self._done) / max(1, self._total)
        # A kernel gives up only at a limit, which the check then raises.
        while (found := kernel(lambda _: self._budget.poll(share_done))) is None:
            self._budget.check()
        return found

    def _tally(self) -> Tally:
        sums = dict.fromkeys(self._moduli or [0], 0)
        for modulus, residue in self._done:
            sums[modulus] += residue
        count = _from_residues(list(sums.values()), self._moduli) if self._moduli else sums[0]
        # With every variable hidden, the count says whether there is a model.
        satisfiable = (
            count != 0
            or self._walk(self._clauses, next(_coprime_moduli()), self._residual.num_variables) != 0
        )
        return self._scaled.tally(count, satisfiable and self._residual.satisfiable is not False)
