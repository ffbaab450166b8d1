"""Lifts models of a reduced formula to models of the original.

Every pass keeps the models of the variables that stay, and those define the shown variables that
went. So one SAT call on the original clauses rebuilds a model, whatever the passes were, and a map
stays valid when they change.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from bpe_core.arguments import iterated
from bpe_core.arrays import Ints, distinct, mask_of, renumbered
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver
from bpe_core.selection import Selection, Selector, argument
from preproc.output.pivots import Pivots


@dataclass(frozen=True)
class VariableMap:
    original_variables: int
    # The variables above these are the gates of a circuit, which no model shows.
    original_inputs: int
    reduced_variables: int
    # Original number by reduced number, for the variables that are in clauses and in the support,
    # those that are in clauses besides, and the shown ones that are in none.
    inputs: dict[int, int]
    others: dict[int, int]
    free: dict[int, int]
    # Reduced literals that unit clauses fix.
    pinned: list[int]
    # Original literals that are true in every model, and the other shown variables outside the
    # support; `clauses` rebuild both.
    fixed: list[int]
    defined: list[int]
    clauses: Clauses
    projected: bool


class Lifter:
    def __init__(self, record: VariableMap, budget: Budget) -> None:
        self._record = record
        self._needed = record.inputs | record.free
        self._pinned = set(record.pinned)
        shown = [*self._needed.values(), *map(abs, record.fixed), *record.defined]
        self._shown = distinct(np.array(shown, dtype=np.int32))
        self._shown = self._shown[self._shown <= record.original_inputs]
        # The solver's memory follows its largest variable, so it gets dense numbers.
        named = np.array([*shown, *record.others.values()], dtype=np.int32)
        self._variables = distinct(np.concatenate((np.abs(record.clauses.literals), named)))
        given = self._dense(np.array(list(self._needed.values()), dtype=np.int32))
        clauses = Clauses(self._dense(record.clauses.literals), record.clauses.offsets)
        self._pivots = Pivots(clauses, len(self._variables), given, budget)
        self._solver = SatSolver(self._pivots.clauses, budget)

    def _dense(self, literals: Ints) -> Ints:
        return renumbered(literals, self._variables)

    def _with_pivots(self, literals: Ints) -> list[int]:
        pivots, is_true = self._pivots, mask_of(literals[literals > 0], len(self._variables))
        (values,) = pivots.extend(is_true[None, pivots.given - 1])
        further = np.where(values, pivots.known, -pivots.known)[len(pivots.given) :]
        return [*literals.tolist(), *further.tolist()]

    def lift_all(
        self, models: Iterable[Selection], selector: Selector, expand: bool
    ) -> Iterator[list[int]]:
        """For models as a caller gives them."""
        with argument("models"):
            listed = iterated(models, "lists of literals")
        for model in listed:
            yield from self.lift(selector.literals(model, "models"), expand)

    def lift(self, literals: Iterable[int], expand: bool = False) -> Iterator[list[int]]:
        """The original's model, over its shown variables; with `expand`, all those of a cube."""
        record, given = self._record, set(literals)
        for literal in given:
            if not 0 < abs(literal) <= record.reduced_variables:
                raise InputError(f"the reduced formula has no variable {abs(literal)}")
            if -literal in given:
                raise InputError(f"variable {abs(literal)} has both values")
        missing = [v for v in self._needed if v not in given and -v not in given]
        if missing and not expand:
            raise InputError(f"variable {min(missing)} has no value; use --expand for cubes")
        # Under projection, the values that a solver found for hidden variables say nothing.
        known = self._needed if record.projected else self._needed | record.others
        originals = [known[x] if x > 0 else -known[-x] for x in given if abs(x) in known]
        for rest in product(*((-known[variable], known[variable]) for variable in missing)):
            assumptions = self._with_pivots(self._dense(np.array([*originals, *rest], np.int32)))
            if any(-x in self._pinned for x in given) or not self._solver.solve(assumptions):
                raise InputError("this is no model of the reduced formula that the map is for")
            values = self._solver.model(len(self._variables))[self._dense(self._shown) - 1]
            yield np.where(values, self._shown, -self._shown).tolist()
