"""What is left of a problem to count: the form that passes shrink and engines take."""

import copy
from enum import IntEnum
from fractions import Fraction
from typing import Literal, NamedTuple, Protocol, Self

import numpy as np

from bpe_core import _native
from bpe_core.arrays import (
    Bytes,
    Ints,
    Mask,
    NativeFormula,
    distinct,
    is_among,
    mask_of,
    renumbered,
    variables_of,
)
from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import Weight, product
from bpe_core.problem import Problem, Size
from bpe_core.runtime.budget import Budget
from bpe_core.weights import picked

Rule = Literal["define", "fix", "merge", "reopen"]

_ONE = Fraction(1)
_NO_CLAUSES = Clauses.of([])


class Role(IntEnum):
    """What a variable means to the count."""

    HIDDEN = 0  # existentially quantified
    DEFINED = 1  # a function of the support in every model; counting it or not makes no difference
    SUPPORT = 2  # counted


class ParityStep(NamedTuple):
    """What Gaussian elimination has done. A row has an odd number of true literals."""

    # Of the support; the rows define them.
    outputs: Ints
    staying: Clauses
    removed: Clauses
    added: Clauses


class Journal(Protocol):
    """Hears of every change to a residual, in the problem's numbering."""

    def copy(self) -> Self: ...
    def rewrite(self, clauses: Clauses, witnesses: Clauses, forgotten: Clauses) -> None: ...
    def extend(self, gates: Clauses, clauses: Clauses) -> None: ...
    def parities(self, step: ParityStep, clauses: Clauses) -> None: ...
    def note(self, rule: Rule, literals: Ints) -> None: ...


class Residual:
    """Clauses without units over densely numbered variables, and what the others have left behind.

    The problem's count is always the product of
      - `factors`,
      - the sum of both weights of each `free` variable, and 2 for each of `num_unused` more, and
      - the weighted count of `clauses`, projected on the support.

    Arrays by variable follow the dense numbering. `weights`, `fixed` and `free` use the problem's
    own, to which `originals` leads back.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        protect: tuple[int, ...] = (),
        journal: Journal | None = None,
    ) -> None:
        self.problem = problem
        self.journal = journal
        self.weights = problem._weight_arrays()
        self.factors: list[Weight] = [problem.multiplier]
        self.fixed: list[Ints] = []
        self.free: list[Ints] = []
        self.satisfiable: bool | None = None

        listed = np.array([*(problem.show or ()), *protect], dtype=np.int32)
        named = np.concatenate((listed, self.weights.variables))
        self.originals, self.clauses = _renumber(problem, named)
        # The variables that the problem has in a clause, or names in any other way.
        self.mentioned = self.originals
        # The last number that a variable has had. Passes may add some after the problem's.
        self.last_number = problem.num_variables
        self.num_unused = problem.num_variables - len(self.originals) if problem.show is None else 0
        self.roles: Bytes = np.full(len(self.originals), Role.SUPPORT, dtype=np.uint8)
        if problem.show is not None:
            self.roles[~self.mask(problem.show)] = Role.HIDDEN
        self.protected = self.mask(protect)
        # Support variables whose two weights differ, so that they cannot be forgotten.
        self.uneven = self.weights.differ(self.originals)
        # Support variables that the others are known, or were tried in vain, not to define.
        self.settled = self.mask(())
        # A model, once one is found. Passes keep it one, and searches start from it.
        self.guess = self.mask(())
        self.propagate(self.clauses, budget)

    @property
    def num_variables(self) -> int:
        return len(self.originals)

    @property
    def size(self) -> Size:
        return Size(self.num_variables, len(self.clauses), len(self.clauses.literals))

    @property
    def support(self) -> Mask:
        support: Mask = self.roles == Role.SUPPORT
        return support

    @property
    def hidden(self) -> Mask:
        hidden: Mask = self.roles == Role.HIDDEN
        return hidden

    def copy(self) -> "Residual":
        """A residual that passes can change without changing this one."""
        twin = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | np.ndarray):
                setattr(twin, name, value.copy())
        twin.journal = self.journal and self.journal.copy()
        return twin

    def become(self, other: "Residual") -> None:
        vars(self).update(vars(other))

    def part(self, variables: Mask) -> "Residual":
        """Some whole components alone, without the factor. Counts of parts multiply."""
        part = copy.copy(self)
        part.factors, part.fixed, part.free, part.num_unused = [], [], [], 0
        part.satisfiable = self.satisfiable or None
        part.clauses = self.clauses.select(self.clauses.holding(variables)).substitute(
            np.cumsum(variables)
        )
        part._keep(variables)
        part.weights = self.weights.only(part.originals)
        return part

    def projected(self, counted: Mask) -> "Residual":
        """A copy with these variables as its support, and all others hidden."""
        twin = self.copy()
        twin.roles = np.where(counted, Role.SUPPORT, Role.HIDDEN).astype(np.uint8)
        return twin

    def without_even_weights(self) -> "Residual":
        """The same count, with the weight of a variable that has only one among the factors."""
        even = self.weights.has(self.originals) & ~self.weights.differ(self.originals)
        if not even.any():
            return self
        twin = self.copy()
        twin._take_weights(self.originals[even])
        return twin

    def native(self) -> NativeFormula:
        return self.clauses.native(self.num_variables)

    def unused(self) -> Ints:
        """The shown variables that the problem never mentions."""
        if not self.num_unused:
            return self.mentioned[:0]
        return variables_of(~mask_of(self.mentioned, self.problem.num_variables))

    def places_among_unused(self, variables: Ints) -> dict[int, int]:
        """For those that are in `unused`, their places there, which this does not build."""
        if not self.num_unused:
            return {}
        unused = variables[(variables > 0) & ~is_among(variables, self.mentioned)]
        places = unused - 1 - np.searchsorted(self.mentioned, unused)
        return dict(zip(unused.tolist(), places.tolist(), strict=True))

    def fixed_shown(self) -> Ints:
        """The shown literals that were found to hold in every model.

        A pass may also fix a hidden variable, which the problem itself need not.
        """
        fixed, show = np.concatenate([self.originals[:0], *self.fixed]), self.problem.show
        return fixed if show is None else fixed[np.isin(np.abs(fixed), show)]

    def all_free(self) -> Ints:
        return np.concatenate([self.originals[:0], *self.free])

    def outside_factor(self) -> Weight:
        """What the count of the clauses is to be multiplied by."""
        return product([*self.outside_weights(), 1 << self.num_unused])

    def outside_weights(self) -> list[Weight]:
        """The factors of that, but for the 2 of each unused variable."""
        pairs, places = self.weights.pairs(self.all_free())
        sums = picked([positive + negative for positive, negative in pairs], places)
        return [*self.factors, *sums]

    def components(self) -> Ints:
        """For each variable, the least variable that clauses connect it to."""
        return _native.connected_components(self.native()).astype(np.int32) + 1

    def mask(self, originals: tuple[int, ...] | list[int]) -> Mask:
        """Select variables that are still here by their numbers in the problem."""
        positions = np.searchsorted(self.originals, np.array(originals, dtype=np.int32))
        return mask_of(positions + 1, self.num_variables)

    def to_original(self, literals: Ints) -> Ints:
        originals: Ints = np.sign(literals) * self.originals[np.abs(literals) - 1]
        return originals

    def weight(self, original: int) -> Weight:
        return self.weights.get(original, _ONE)

    def propagate(self, clauses: Clauses, budget: Budget) -> None:
        """Like `replace_clauses`, for clauses that may be in any state."""
        self.replace_clauses(clauses.propagated(self.num_variables, budget))

    def replace_clauses(
        self, clauses: Clauses, witnesses: Clauses = _NO_CLAUSES, forgotten: Clauses = _NO_CLAUSES
    ) -> None:
        """Go on with clauses of the same count, whose units are propagated. Renumbers.

        They are equivalent to the old ones once the `witnesses` are put back, each with the
        literal that mends it first, and each row of `forgotten` variables is forgotten in those.
        """
        if self.satisfiable is False:
            return
        if self.journal:
            self.journal.rewrite(
                *(c.substitute(self.originals) for c in (clauses, witnesses, forgotten))
            )
        sizes = clauses.sizes
        if not sizes.all():
            self.satisfiable = False
            self.clauses = _NO_CLAUSES
            self._keep(self.mask(()))
            return
        is_unit = sizes == 1
        units = clauses.literals[clauses.offsets[:-1][is_unit]]
        if len(units):
            clauses = clauses.select(~is_unit)
            self.fixed.append(self.to_original(units))
            self._take_weights(self.fixed[-1])
            self._note("fix", units)
        occurs = mask_of(clauses.literals, self.num_variables)
        self.clauses = clauses
        if not occurs.all():
            vanished = ~occurs & ~mask_of(units, self.num_variables)
            self.free.append(self.originals[vanished & self.support])
            self.clauses = clauses.substitute(np.cumsum(occurs))
            self._keep(occurs)
        if not len(clauses) and self.satisfiable is None:
            self.satisfiable = True

    def extend(self, gates: Clauses, clauses: Clauses) -> None:
        """Go on with further variables, each the conjunction of a row of `gates`.

        The clauses are equivalent to the old ones and the gates. The new variables' numbers follow
        the problem's.
        """
        if not len(gates):
            return
        is_hidden = self.hidden.tolist()
        for inputs in gates:
            is_hidden.append(any(is_hidden[abs(literal) - 1] for literal in inputs))
        roles = np.where(is_hidden[self.num_variables :], Role.HIDDEN, Role.DEFINED)
        first, self.last_number = self.last_number + 1, self.last_number + len(gates)
        self.originals = np.append(self.originals, first + np.arange(len(gates), dtype=np.int32))
        self.roles = np.append(self.roles, roles.astype(np.uint8))
        masks = self.protected, self.uneven, self.settled, self.guess
        self.protected, self.uneven, self.settled, self.guess = (
            np.pad(mask, (0, len(gates))) for mask in masks
        )
        self.clauses = clauses
        if self.journal:
            self.journal.extend(*(c.substitute(self.originals) for c in (gates, clauses)))

    def replace_parities(self, step: ParityStep, clauses: Clauses, budget: Budget) -> None:
        """Go on with the `clauses` that the step leaves. They may be in any state."""
        propagated, outputs = clauses.propagated(self.num_variables, budget), step.outputs
        if self.journal:
            *rows, clauses = (c.substitute(self.originals) for c in (*step[1:], clauses))
            self.journal.parities(ParityStep(self.to_original(outputs), *rows), clauses)
        self._take_weights(self.originals[outputs - 1])
        self.roles[outputs - 1] = Role.DEFINED
        self.replace_clauses(propagated)

    def define(self, outputs: Ints) -> None:
        """Mark variables, none uneven, that the rest of the support defines, best in this order."""
        roles = self.roles[outputs - 1]
        if (roles != Role.DEFINED).any():
            self._note("define", outputs)
            self._take_weights(self.originals[outputs[roles == Role.SUPPORT] - 1])
            self.roles[outputs - 1] = Role.DEFINED

    def reopen(self, outputs: Ints) -> None:
        """Count defined variables again, which changes nothing."""
        if len(outputs):
            self._note("reopen", outputs)
            self.roles[outputs - 1] = Role.SUPPORT
            self.settled[:] = False

    def merge(self, variables: Ints, literals: Ints) -> None:
        """Take support variables out, and give their weights to equivalent support literals."""
        self._note("merge", np.column_stack((variables, literals)).ravel())
        self.roles[variables - 1] = Role.DEFINED
        self.uneven[variables - 1] = False
        sources, targets = self.to_original(variables), self.to_original(literals)
        if (weighted := self.weights.has(sources)).any():
            self.weights = self.weights.merged(sources[weighted], targets[weighted])
            self.uneven[np.abs(literals[weighted]) - 1] = self.weights.differ(targets[weighted])

    def _note(self, rule: Rule, literals: Ints) -> None:
        if self.journal and len(literals):
            self.journal.note(rule, self.to_original(literals))

    def _take_weights(self, originals: Ints) -> None:
        if self.weights:
            codes = self.weights.codes(originals)
            self.factors += picked(self.weights.values, codes[codes != 0])
            self.weights = self.weights.without(np.abs(originals))

    def _keep(self, kept: Mask) -> None:
        self.originals = self.originals[kept]
        self.roles = self.roles[kept]
        self.protected = self.protected[kept]
        self.uneven = self.uneven[kept]
        self.settled = self.settled[kept]
        self.guess = self.guess[kept]


def _renumber(problem: Problem, named: Ints) -> tuple[Ints, Clauses]:
    """The variables that occur or are named, and the clauses over their positions."""
    clauses = problem.clauses
    mentioned = np.concatenate((np.abs(clauses.literals), named))
    if problem.num_variables <= len(mentioned):
        used = mask_of(mentioned, problem.num_variables)
        return variables_of(used), clauses if used.all() else clauses.substitute(np.cumsum(used))
    # No array may grow with a total that only the header claims.
    originals = distinct(mentioned)
    return originals, Clauses(renumbered(clauses.literals, originals), clauses.offsets)
