"""What the methods of the engines have in common."""

import math
from typing import TypeAlias

from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import Method
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import Listing, Models, PartCircuit, PartMarginals, Trace
from counter.tally import Logged, Tally

Result: TypeAlias = Tally | Logged | PartMarginals | Models | PartCircuit | Trace | Listing

# What a method takes to load a formula, about.
TICKS_PER_LITERAL, BYTES_PER_LITERAL = 50, 200
# With fewer variables, the search ends before a method that looks for structure has found it.
FEW_VARIABLES = 50
# The backward pass of marginals, against the forward pass.
COST_OF_BACKWARD_PASS = 3
# Stands for no limit on a kernel's ticks.
UNLIMITED = 2**62
# The errors of all parts add up to at most ten times that of one, and the last digit is to be
# rounded rightly as a rule.
_GUARD_DIGITS = 3


class Engine(Method[Result]):
    """It works on one question about one part, which it leaves as it is."""

    # For the error, if it was asked for by name and cannot count a formula.
    needs = "a formula that suits it"

    def __init__(self, part: Part, options: SearchOptions, budget: Budget) -> None:
        self.part, self.residual, self.options, self.budget = part, part.residual, options, budget
        self.question = options.question
        self.ticks_to_load = TICKS_PER_LITERAL * part.residual.size.literals

    @property
    def error_bits(self) -> float:
        """Its count may have a relative error of 2 to this power."""
        digits = (self.options.digits or math.inf) + _GUARD_DIGITS
        return -digits * math.log2(10) - math.log2(self.part.open_parts)

    @property
    def fits_memory(self) -> bool:
        return BYTES_PER_LITERAL * self.residual.size.literals <= self.budget.usable_bytes()
