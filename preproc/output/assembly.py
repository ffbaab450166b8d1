"""Turns a residual into a self-contained problem that any counter reads alike.

The rules come from where counters disagree: the factor stays in the file as free variables or as
weights, and there is never an empty show set, an empty clause, or no clause at all.
"""

from fractions import Fraction
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from bpe_core.arrays import Ints, Mask, distinct, mask_of, variables_of
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.limits import MAX_VARIABLES
from bpe_core.numbers.complex_numbers import as_real, product
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import BYTES_PER_LISTED, check_room, in_result, integers
from preproc.output.double_range import spread, without_tens
from preproc.output.reduced import Reduced
from preproc.output.variable_map import VariableMap

_CONTRADICTION = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
# While the numbers up to the largest one that is kept are shared out.
_BYTES_PER_NUMBER = 13


class Layout(NamedTuple):
    """What the user asked of the output."""

    protect: tuple[int, ...] = ()
    keep_numbering: bool = False
    emit_support: bool = False


def assemble(residual: Residual, layout: Layout, budget: Budget | None = None) -> Reduced:
    if residual.satisfiable is False:
        reduced = _unsatisfiable(residual.problem, layout)
    else:
        budget = budget or Budget()
        check_room(_largest_kept(residual.problem, layout), _BYTES_PER_NUMBER, budget)
        reduced = _Assembly(residual, layout).finish(budget)
    reduced._file_spelling = residual.problem._spelling
    return reduced


def _largest_kept(problem: Problem, layout: Layout) -> int:
    return problem.num_variables if layout.keep_numbering else max(layout.protect, default=0)


def _unsatisfiable(problem: Problem, layout: Layout) -> Reduced:
    total = max(2, _largest_kept(problem, layout))
    projected = problem.show is not None or layout.emit_support
    weights: dict[int, Fraction] | None = {} if problem._is_weighted else None
    reduced = Reduced(_CONTRADICTION, total, show=[1, 2] if projected else None, weights=weights)
    reduced.variable_map = reduced._numbers = {variable: variable for variable in layout.protect}
    reduced.take_names(problem, set(layout.protect))
    reduced._make_record = partial(
        VariableMap,
        problem.num_variables,
        problem.num_inputs,
        total,
        {},
        {},
        {},
        [],
        [],
        [],
        Clauses.of([[]]),
        projected,
    )
    return reduced


def _joined(arrays: list[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int32), *arrays])


def _among(variables: Ints, chosen: Ints) -> Mask:
    return np.isin(variables, chosen, kind="table" if len(chosen) else None)


def _pairs(keys: Ints, values: Ints) -> dict[int, int]:
    return dict(zip(integers(keys), integers(values), strict=True))


class _Assembly:
    """Numbers the variables that stay, then finds the factor a place.

    Protected variables keep their numbers, so some below them may be spare. Those that nothing
    else needs are pinned by unit clauses, and so count once.
    """

    def __init__(self, residual: Residual, layout: Layout) -> None:
        self._residual, self._layout = residual, layout
        problem = residual.problem
        self._projected = problem.show is not None or layout.emit_support
        self._is_original = residual.originals <= problem.num_variables
        self._warnings: list[str] = []
        self._extra_shown: list[Ints] = []
        self._free = np.sort(_joined(residual.free))
        fixed, protect = _joined(residual.fixed), np.array(layout.protect, dtype=np.int32)
        staying = np.concatenate((residual.originals, self._free))

        # Variables that the problem never mentions may be very many, so they are only counted:
        # they take `_unused_numbers`, and then numbers from `_first_unused` on.
        if layout.keep_numbering:
            self._total, self._units = problem.num_variables, [fixed]
            self._unused_numbers, self._first_unused = residual.unused(), self._total + 1
            taken = np.concatenate((staying, fixed, protect, self._unused_numbers))
            self._spare = variables_of(~mask_of(taken, self._total))
            numbers = staying
        else:
            self._total = max(layout.protect, default=0)
            self._units = [fixed[_among(np.abs(fixed), protect)]]
            self._spare = variables_of(~mask_of(protect, self._total))
            numbers = staying.copy()
            moved = ~_among(staying, protect)
            numbers[moved] = self._take_numbers(int(moved.sum()))
            self._unused_numbers = self._take_numbers(min(residual.num_unused, len(self._spare)))
            self._first_unused = self._total + 1
            self._total += residual.num_unused - len(self._unused_numbers)
        self._numbers, self._free_numbers = np.split(numbers, [residual.num_variables])
        self._weights = {
            sign * new: residual.weight(sign * old)
            for old, new in (_pairs(staying, numbers) if residual.weights else {}).items()
            if old in residual.weights
            for sign in (1, -1)
        }

    def _take_numbers(self, count: int) -> Ints:
        """Spare numbers first, then new ones."""
        reused, self._spare = self._spare[:count], self._spare[count:]
        first = self._total + 1
        self._total += count - len(reused)
        return np.concatenate((reused, np.arange(first, self._total + 1, dtype=np.int32)))

    def _all_unused_numbers(self) -> Ints:
        new = self._residual.num_unused - len(self._unused_numbers)
        return np.concatenate(
            (self._unused_numbers, self._first_unused + np.arange(new, dtype=np.int32))
        )

    def _add_anchors(self, count: int) -> Ints:
        """Shown variables fixed to true, which change no count."""
        anchors = self._take_numbers(count)
        self._units.append(anchors)
        self._extra_shown.append(anchors)
        return anchors

    def _place_factor(self) -> Fraction:
        """Returns the factor if it has to be passed on as a multiplier, else 1."""
        if self._residual.problem._is_weighted:
            pieces = spread(self._residual.factors)
            self._weights.update(zip(self._add_anchors(len(pieces)).tolist(), pieces, strict=True))
            return Fraction(1)
        factor = as_real(product(self._residual.factors))
        if factor.numerator.bit_count() == 1:
            first, self._total = self._total + 1, self._total + factor.numerator.bit_length() - 1
            self._extra_shown.append(np.arange(first, self._total + 1, dtype=np.int32))
        else:
            self._warnings.append(
                "the multiplier is no power of 2, so it is passed on "
                "as 'c MUST MULTIPLY BY', which many counters ignore"
            )
            return factor
        return Fraction(1)

    def _warn_of_fractions(self) -> None:
        denominators = {weight.denominator for weight in self._weights.values()}
        if any(without_tens(denominator) != 1 for denominator in denominators):
            self._warnings.append(
                "a weight is written as a fraction, which some counters misread (GPMC 1.1 takes "
                "1/3 for 1); 'bpe count --counter' hands over decimals only"
            )

    def _shown(self) -> Ints:
        # Without a show line the outputs count too, which changes nothing: they are defined.
        inputs = self._numbers[self._residual.support]
        return _joined([inputs, self._free_numbers, self._all_unused_numbers(), *self._extra_shown])

    def finish(self, budget: Budget) -> Reduced:
        residual = self._residual
        multiplier = self._place_factor()
        self._warn_of_fractions()
        if self._projected:
            listed = residual.num_unused + sum(map(len, self._extra_shown))
            check_room(listed, BYTES_PER_LISTED, budget)
        no_clause = not len(residual.clauses) + len(_joined(self._units)) + len(self._spare)
        if no_clause or (self._projected and not len(self._shown())):
            self._add_anchors(1)
        if self._total > MAX_VARIABLES:
            raise InputError(
                f"the output needs {self._total:,} variables, as it must have a clause and hold "
                f"the factor; that is past the limit of {MAX_VARIABLES:,}"
            )
        self._units.append(-self._spare)
        reduced = Reduced(
            residual.clauses.substitute(self._numbers) + Clauses.from_columns(_joined(self._units)),
            self._total,
            weights=self._weights if residual.problem._is_weighted else None,
            multiplier=multiplier,
        )
        if self._projected:
            reduced.show = tuple(in_result(distinct(self._shown()), budget))
        protected = {variable: variable for variable in self._layout.protect}
        reduced.variable_map = self._numbers_of(self._is_original) | protected
        reduced._numbers = self._numbers_of(~self._is_original) | reduced.variable_map
        if residual.problem.names or residual.problem.vectors:
            reduced.take_names(residual.problem, self._shown_numbers() | protected)
        reduced.warnings = tuple(self._warnings)
        reduced._make_record = self._record
        return reduced

    def _numbers_of(self, variables: Mask) -> dict[int, int]:
        return _pairs(self._residual.originals[variables], self._numbers[variables])

    def _shown_numbers(self) -> dict[int, int]:
        """Of the shown variables that stay. An assumption on a hidden one would change meaning."""
        residual = self._residual
        numbers = _pairs(residual.originals, self._numbers) | _pairs(self._free, self._free_numbers)
        # The header may claim very many variables, of which only the named ones matter here.
        problem = residual.problem
        named = np.array([*problem.names.values(), *chain(*problem.vectors.values())], np.int32)
        for variable, place in residual.places_among_unused(np.abs(named)).items():
            beyond = place - len(self._unused_numbers)
            numbers[variable] = (
                int(self._unused_numbers[place]) if beyond < 0 else self._first_unused + beyond
            )
        if self._layout.keep_numbering:
            numbers |= {abs(literal): abs(literal) for literal in _joined(residual.fixed).tolist()}
        show = problem.show
        return numbers if show is None else {v: numbers[v] for v in show if v in numbers}

    def _record(self) -> VariableMap:
        residual, problem, support = self._residual, self._residual.problem, self._residual.support
        inputs = _pairs(self._numbers[support], residual.originals[support])
        free = _joined([self._free, residual.unused()])
        fixed = residual.fixed_shown()
        if problem.show is None:  # Not the variables that preprocessing added.
            fixed = fixed[np.abs(fixed) <= problem.num_variables]
        shown = residual.mentioned if problem.show is None else problem.shown_variables()
        accounted = _joined([residual.originals[support], self._free, np.abs(fixed)])
        return VariableMap(
            original_variables=problem.num_variables,
            original_inputs=problem.num_inputs,
            reduced_variables=self._total,
            inputs=inputs,
            others={
                new: old for old, new in self._numbers_of(self._is_original & ~support).items()
            },
            free=_pairs(_joined([self._free_numbers, self._all_unused_numbers()]), free),
            pinned=list(integers(_joined(self._units))),
            fixed=sorted(fixed.tolist(), key=abs),
            defined=shown[~np.isin(shown, accounted)].tolist(),
            clauses=problem.clauses,
            projected=self._projected,
        )
