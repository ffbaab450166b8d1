"""Carries out a plan of the engine `tables`, in walks that any number of cores can share.

A walk on floats gives the count within a proven error. Walks modulo some numbers find the exact
count in that range.
"""

import math
import threading
from collections.abc import Callable, Generator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

from bpe_core.numbers.complex_numbers import Weight
from bpe_core.numbers.rationals import ratio, times
from bpe_core.runtime import vectors
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount
from counter.tables.contraction import Contraction, moduli_for
from counter.tables.network import Network, as_weight
from counter.tables.residues import nearest_with, parts_from, roots_beyond
from counter.tally import Tally


class _Round(NamedTuple):
    """Walks that depend on none of each other."""

    size: int
    walk: Callable[[int], Any]
    ticks: float
    # Of the rounds that are expected to follow.
    later_ticks: float = 0


_Result = TypeVar("_Result")
# It gets the results of each round's walks, by their numbers.
_Rounds: TypeAlias = Generator[_Round, dict[int, Any], _Result]


class _Binary(NamedTuple):
    """mantissa * 2^exponent, which needs no big integers at any magnitude."""

    mantissa: int
    exponent: int

    @classmethod
    def sum_of(cls, walks: list[list[float]]) -> "_Binary":
        parts = [
            (top, int(exponent) + 1 - bottom.bit_length())
            for *halves, exponent in walks
            for top, bottom in map(float.as_integer_ratio, halves)
            if top
        ]
        least = min((exponent for _, exponent in parts), default=0)
        return cls(sum(top << (exponent - least) for top, exponent in parts), least)

    def scaled(self, factor: float) -> "_Binary":
        top, bottom = factor.as_integer_ratio()
        return _Binary(self.mantissa * top, self.exponent + 1 - bottom.bit_length())

    def floor_times(self, factor: int) -> int:
        product = times(self.mantissa, factor)
        return product << self.exponent if self.exponent >= 0 else product >> -self.exponent

    def log2(self) -> float:
        """Of the absolute value."""
        return math.log2(abs(self.mantissa)) + self.exponent if self.mantissa else -math.inf

    def fraction(self) -> Fraction:
        return ratio(self.mantissa << max(self.exponent, 0), 1 << max(-self.exponent, 0))


class Walks:
    def __init__(
        self, network: Network, plan: Contraction, error_bits: float, budget: Budget
    ) -> None:
        """The count may have a relative error of 2^`error_bits`."""
        self._network, self._plan, self._budget = network, plan, budget
        self._error_bits, self._path = error_bits, vectors.widest_allowed()
        self._slices = int(plan.tree.num_slices)
        self._fitting = max(1, budget.usable_bytes() // max(plan.peak_bytes, 1))
        self._lock = threading.Lock()
        # In ticks, and as the fraction that users see.
        self._done = self._shown = 0.0
        # Floats have turned out not to be enough, and the walks have ended without a count.
        self.lacks_digits = False
        self._rounds = self._tally()
        self._begin(next(self._rounds))

    @property
    def ticks_left(self) -> float:
        done = len(self._results) / max(1, self._round.size)
        return self._round.ticks * (1 - done) + self._round.later_ticks

    @property
    def cores(self) -> int:
        return max(1, min(self._fitting, self._round.size - len(self._results)))

    def go_on(self, ticks: float) -> Tally | None:
        """To the end of a round at most. Several threads may do so at once."""
        while ticks > 0:
            with self._lock:
                current, number = self._round, self._begun
                self._begun += 1
            if number >= current.size:
                break
            result = current.walk(number)
            self._budget.spend(current.ticks / current.size)
            ticks -= current.ticks / current.size
            with self._lock:
                self._results[number] = result
                self._done += current.ticks / current.size
                if len(self._results) == current.size:
                    return self._end_round()
        return None

    def _poll(self) -> bool:
        # The ticks that are left may rise when a walk on floats has told the number of moduli.
        self._shown = max(self._shown, self._done / (1 + self._done + self.ticks_left))
        self._budget.progress.advance(self._shown)
        return self._budget.raising_poll()

    def _begin(self, upcoming: _Round) -> None:
        self._results: dict[int, Any] = {}
        self._round, self._begun = upcoming, 0

    def _end_round(self) -> Tally | None:
        try:
            self._begin(self._rounds.send(self._results))
        except StopIteration as end:
            tally: Tally | None = end.value
            self.lacks_digits = tally is None
            return tally
        return None

    def _tally(self) -> _Rounds[Tally | None]:
        plan, network = self._plan, self._network
        total = yield from (self._rounded() if plan.numbers == "floats" else self._exact())
        if total is None:
            return None
        satisfiable = bool(total)
        if not total and network.residual.weights:
            walk = partial(self._on_slice, plan.program.has_model)
            found = yield _Round(self._slices, walk, plan.modular_ticks(1))
            satisfiable = any(found.values())
        if network.residual.satisfiable is False:
            return Tally(Fraction(0), False)
        return Tally(network.count_from(total), satisfiable)

    def _on_slice(self, walk: Callable[..., _Result], number: int, *arguments: object) -> _Result:
        return walk(number, self._path, *arguments, self._poll)

    def _floats(self, is_absolute: bool, later_ticks: float) -> _Rounds[_Binary]:
        def walk(number: int) -> list[float]:
            return self._on_slice(self._plan.program.float_walk, number, is_absolute)

        results = yield _Round(self._slices, walk, self._plan.float_ticks, later_ticks)
        return _Binary.sum_of(list(results.values()))

    def _rounded(self) -> _Rounds[Weight | None]:
        can_cancel = self._network.can_cancel
        total = size = yield from self._floats(True, self._plan.float_ticks * can_cancel)
        if can_cancel:
            total = yield from self._floats(False, 0)
        error = size.scaled(self._plan.program.float_error)
        return total.fraction() if error.log2() <= total.log2() + self._error_bits else None

    def _exact(self) -> _Rounds[Weight]:
        plan, network, factors = self._plan, self._network, self._network.whole_factors
        while factors is None:
            yield _Round(0, int, 0, math.inf)
        if plan.exact_numbers == "big integers":
            walk = partial(self._big_integer_walk, factors)
            results = yield _Round(self._slices, walk, plan.exact_ticks)
            return ratio(sum(results.values()), network.denominator)
        if not plan.is_worth_sizing(moduli_for(network.bits, network)):
            return (yield from self._by_residues(0, 1 << math.ceil(network.bits)))
        size = yield from self._floats(True, plan.exact_ticks * 2 / 3)
        error = size.scaled(plan.program.float_error)
        known = (_Binary(0, 0), size.scaled(2)) if network.can_cancel else (size, error)
        centre, radius = (number.floor_times(network.denominator) for number in known)
        return (yield from self._by_residues(centre, radius + 2))

    def _big_integer_walk(self, factors: Any, number: int) -> int:
        return self._plan.program.big_integer_walk(number, factors, self._poll)

    def _by_residues(self, centre: int, radius: int) -> _Rounds[Weight]:
        plan, network, lanes = self._plan, self._network, self._plan.lanes
        roots = roots_beyond(2 * radius)
        wanted = [*roots, *(-root for root in roots if network.is_complex)]
        wanted += wanted[:1] * (-len(wanted) % lanes)
        self._budget.progress.note(
            f"tables: {amount(len(roots), 'modulus', 'moduli')}, {lanes} to a walk"
        )

        def walk(number: int) -> list[int]:
            first = number // self._slices * lanes
            arguments = number % self._slices, network.whole_factors, wanted[first : first + lanes]
            return self._on_slice(plan.program.modular_walk, *arguments)

        size = self._slices * len(wanted) // lanes
        results = yield _Round(size, walk, plan.modular_ticks(len(wanted)))
        sums = [0] * len(wanted)
        for number, residues in results.items():
            for place, residue in enumerate(residues, number // self._slices * lanes):
                sums[place] += residue
        reals, imag = sums[: len(roots)], 0
        if network.is_complex:
            pairs = list(map(parts_from, sums, sums[len(roots) :], roots))
            reals, imag = [p[0] for p in pairs], nearest_with([p[1] for p in pairs], roots, 0)
        return as_weight(nearest_with(reals, roots, centre), imag, network.denominator)
