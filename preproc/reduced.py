"""Turns a residual into a self-contained problem that any counter reads alike.

The rules come from where counters disagree: the factor stays in the file as free variables or as
a weight, and there is never an empty show set, an empty clause, or no clause at all.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from bpe_core.arrays import Ints, mask_of, variables_of
from bpe_core.clauses import Clauses
from bpe_core.problem import Problem
from bpe_core.rationals import format_scientific, product
from bpe_core.residual import Residual

_CONTRADICTION = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


class Reduced(Problem):
    """A problem with the same count as the one it was made from."""

    # The new number of each variable that is still in a clause or protected.
    variable_map: Mapping[int, int] = {}
    # False if the time limit ended preprocessing early. The count is the same all the same.
    complete: bool = True


@dataclass(frozen=True)
class Layout:
    """What the user asked of the output."""

    protect: tuple[int, ...] = ()
    keep_numbering: bool = False
    emit_support: bool = False


def assemble(residual: Residual, layout: Layout) -> Reduced:
    if residual.satisfiable is False:
        return _unsatisfiable(residual.problem, layout)
    return _Assembly(residual, layout).finish()


def _unsatisfiable(problem: Problem, layout: Layout) -> Reduced:
    total = problem.num_variables if layout.keep_numbering else max(layout.protect, default=0)
    reduced = Reduced(
        _CONTRADICTION,
        max(total, 2),
        show=[1, 2] if problem.show is not None or layout.emit_support else None,
        weights=None if problem.weights is None else {},
    )
    reduced.variable_map = {variable: variable for variable in layout.protect}
    return reduced


def _joined(arrays: list[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int32), *arrays])


class _Assembly:
    """Numbers the variables that stay, then finds the factor a place.

    A number that no variable takes is spare. Spare numbers become free variables or carry the
    factor, and those left over are pinned by unit clauses, so that they count once.
    """

    def __init__(self, residual: Residual, layout: Layout) -> None:
        self._residual, self._layout = residual, layout
        problem = residual.problem
        self._weighted = problem.weights is not None
        self._projected = problem.show is not None or layout.emit_support
        self._factors = list(residual.factors)
        self._doublings = 0
        self._warnings: list[str] = []

        fixed, free = _joined(residual.fixed), _joined(residual.free)
        protect = np.array(layout.protect, dtype=np.int32)
        if layout.keep_numbering:
            self._total = problem.num_variables
            free = np.concatenate((free, residual.unused()))
            self._numbers = residual.originals
        else:
            fixed = fixed[np.isin(np.abs(fixed), protect)]
            stays = np.isin(free, protect)
            self._absorb(free[~stays], residual.num_unused)
            free = free[stays]
            self._total = max(layout.protect, default=0)
            self._numbers = self._renumber(protect)
        self._units: list[Ints] = [fixed]
        self._free = [free]
        taken = np.concatenate((self._numbers, fixed, free, protect))
        self._spare = variables_of(~mask_of(taken, self._total))

        new = dict(zip(residual.originals.tolist(), self._numbers.tolist(), strict=True))
        self._map = new | {variable: variable for variable in layout.protect}
        self._weights = {
            sign * new.get(variable, variable): residual.weight(sign * variable)
            for variable in (*new, *free.tolist())
            if variable in residual.weights
            for sign in (1, -1)
        }

    def _absorb(self, free: Ints, num_unused: int) -> None:
        """Let free variables go into the factor."""
        if self._weighted:
            weight = self._residual.weight
            self._factors += [weight(variable) + weight(-variable) for variable in free.tolist()]
            self._doublings = num_unused
        else:
            self._doublings = num_unused + len(free)

    def _renumber(self, protect: Ints) -> Ints:
        """Protected variables keep their numbers, and the others take the least that are left."""
        moved = ~self._residual.protected
        room = max(self._total, len(protect) + int(moved.sum()))
        numbers = self._residual.originals.copy()
        numbers[moved] = variables_of(~mask_of(protect, room))[: moved.sum()]
        self._total = max(self._total, int(numbers.max(initial=0)))
        return numbers

    def _take_numbers(self, count: int) -> Ints:
        """Spare numbers first, then new ones."""
        reused, self._spare = self._spare[:count], self._spare[count:]
        first = self._total + 1
        self._total += count - len(reused)
        return np.concatenate((reused, np.arange(first, self._total + 1, dtype=np.int32)))

    def _add_free(self, count: int) -> None:
        # Under the user's numbering, a spare number still stands for a removed variable.
        reused = self._take_numbers(
            0 if self._layout.keep_numbering else min(count, len(self._spare))
        )
        first = self._total + 1
        self._total += count - len(reused)
        if self._projected:  # Otherwise they need no listing, and a large total costs no memory.
            self._free += [reused, np.arange(first, self._total + 1, dtype=np.int32)]

    def _add_anchor(self) -> int:
        """A shown variable fixed to true, which changes no count."""
        anchor = self._take_numbers(1)
        self._units.append(anchor)
        self._free.append(anchor)
        return int(anchor[0])

    def _place_factor(self) -> Fraction:
        """Returns the part of the factor that has to be passed on as a multiplier."""
        factor = product(self._factors)
        if self._weighted:
            self._add_free(self._doublings)
            if factor != 1:
                self._weights[self._add_anchor()] = factor
            return Fraction(1)
        if factor.numerator.bit_count() == 1:
            self._doublings += factor.numerator.bit_length() - 1
            factor = Fraction(1)
        else:
            self._warnings.append(
                f"the multiplier {format_scientific(factor)} is no power of 2, so it is passed on "
                "as 'c MUST MULTIPLY BY', which many counters ignore"
            )
        self._add_free(self._doublings)
        return factor

    def _shown(self) -> Ints:
        # Without a show line the outputs count too, which changes nothing: they are defined.
        return np.concatenate((self._numbers[self._residual.support], *self._free))

    def finish(self) -> Reduced:
        multiplier = self._place_factor()
        clauses = self._residual.clauses.substitute(self._numbers)
        no_clause = not len(clauses) + len(_joined(self._units)) + len(self._spare)
        if no_clause or (self._projected and not len(self._shown())):
            self._add_anchor()
        reduced = Reduced(
            clauses + Clauses.from_columns(_joined([*self._units, -self._spare])),
            self._total,
            show=self._shown().tolist() if self._projected else None,
            weights=self._weights if self._weighted else None,
            multiplier=multiplier,
        )
        reduced.variable_map = self._map
        reduced.warnings = tuple(self._warnings)
        return reduced
