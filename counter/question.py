"""What a method may be asked beside the count, and the forms of its answer."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from bpe_core.arrays import Ints, Mask, is_among
from bpe_core.clauses import Clauses
from bpe_core.numbers.rationals import from_lowest_terms
from bpe_core.residual import Residual

if TYPE_CHECKING:
    from counter.dnnf._native import Descent, Dnnf

# A rounded marginal has so many significant digits, and is 0 or 1 only if the true one is.
MARGINAL_DIGITS = 17
Marginal: TypeAlias = Fraction | Decimal
# As a kernel gives them: rounded ones as text, or numerators and denominators.
KernelMarginals: TypeAlias = list[str] | list[tuple[int, int]] | None


class Purpose(IntEnum):
    """What a kernel works through the models for."""

    COUNT = 0
    SAMPLES = 1
    BEST = 2  # the largest term stands in place of each sum
    MARGINALS = 3
    CIRCUIT = 4
    MINIMAL = 5


@dataclass(frozen=True, eq=False)
class Question:
    """Samples and best models need a top-down pass to single models, and no weight below 0."""

    purpose: Purpose
    # The shown variables whose marginals are wanted, or that a circuit is to hold, in order.
    columns: Ints | None = None
    # Marginals must be exact if a weight is negative.
    is_exact: bool = False
    # The circuit must be a decision-DNNF over shown variables, as its text is.
    needs_decisions: bool = False
    # Of the minimal models that are wanted.
    most_size: int | None = None

    @property
    def is_count(self) -> bool:
        return self.purpose is Purpose.COUNT

    @property
    def is_for_marginals(self) -> bool:
        return self.purpose is Purpose.MARGINALS

    @property
    def is_for_circuit(self) -> bool:
        return self.purpose is Purpose.CIRCUIT

    def wanted(self, residual: Residual) -> Mask:
        originals = residual.originals
        return is_among(originals, originals[:0] if self.columns is None else self.columns)


COUNT, SAMPLES, BEST = map(Question, (Purpose.COUNT, Purpose.SAMPLES, Purpose.BEST))


class PartMarginals(NamedTuple):
    # `None` if the count is 0.
    by_variable: dict[int, Marginal] | None

    @classmethod
    def of(cls, variables: Ints, found: KernelMarginals) -> "PartMarginals":
        if found is None:
            return cls(None)
        marginals = (Decimal(x) if isinstance(x, str) else from_lowest_terms(*x) for x in found)
        return cls(dict(zip(variables.tolist(), marginals, strict=True)))

    def renamed(self, old: Ints, new: Ints) -> "PartMarginals":
        if self.by_variable is None:
            return self
        variables = new[np.searchsorted(old, list(self.by_variable))].tolist()
        return PartMarginals(dict(zip(variables, self.by_variable.values(), strict=True)))


class Models(NamedTuple):
    descent: "Descent"
    # For each place in its rows, a variable of the problem. It is 0 where the value means nothing.
    # These variables define the rest of the support.
    variables: Ints

    def renamed(self, old: Ints, new: Ints) -> "Models":
        """For a copy of the formula, with the `new` variables in place of the sorted `old` ones."""
        return Models(self.descent, _renamed(self.variables, old, new))


class PartCircuit(NamedTuple):
    dnnf: "Dnnf"
    # For each of its variables that of the problem, or 0 if no node holds it.
    variables: Ints

    def renamed(self, old: Ints, new: Ints) -> "PartCircuit":
        return PartCircuit(self.dnnf, _renamed(self.variables, old, new))


def _renamed(variables: Ints, old: Ints, new: Ints) -> Ints:
    renamed: Ints = new[np.searchsorted(old, variables)] * (variables != 0)
    return renamed


class Trace(NamedTuple):
    """A circuit over the support of a residual. It answers any of the questions."""

    dnnf: "Dnnf"
    residual: Residual


class MinimalModels(NamedTuple):
    """Batches of sets of a residual's variables, each in order."""

    batches: Iterable[Clauses]
    # With those that the method has given before, they are all.
    is_whole: bool


class Listing(NamedTuple):
    """Batches of disjoint cubes over the support of a residual. They make a circuit."""

    cubes: list[Clauses]
    residual: Residual
