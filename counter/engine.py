"""An engine is a method of counting. And what it may ask of the preprocessor."""

import math
from typing import Protocol, TypeAlias

from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.scheduling.method import Method
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import COUNT, Listing, Models, Shares, Trace
from counter.tally import Logged, Tally

Result: TypeAlias = Tally | Logged | Shares | Models | Trace | Listing

# The errors of all parts add up to at most ten times that of one, and the last digit is to be
# rounded rightly as a rule.
_GUARD_DIGITS = 3


class Preprocessor(Protocol):
    def reduce(self, residual: Residual, budget: Budget) -> None:
        """Shrink the residual, and leave some of the time for the count."""

    def forget(self, clauses: Clauses, own: Mask, residual: Residual, budget: Budget) -> Clauses:
        """Clauses made from a residual, less the `own` variables that are cheap to eliminate."""


class Engine(Method[Result]):
    """One count or other question of one part, which only `prepare` may change."""

    # For the error, if it was asked for by name and cannot count a formula.
    needs = "a formula that suits it"
    # Without this it gets no part with a complex weight.
    takes_complex = False

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        self.part, self.residual, self.options, self.budget = part, part.residual, options, budget
        self.question, self.only_counts = options.question or COUNT, options.question is None

    @property
    def error_bits(self) -> float:
        """Its count may be off by the share 2 to this power."""
        digits = (self.options.digits or math.inf) + _GUARD_DIGITS
        return -digits * math.log2(10) - math.log2(self.part.open_parts)

    def prepare(self, preprocessor: Preprocessor | None) -> None:
        """It was asked for by name, and may first put `residual` into a form of its own."""
