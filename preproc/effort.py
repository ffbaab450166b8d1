"""How much work each pass may do.

Work is counted in ticks, never in seconds, so that the same input gives the same output. A tick is
about one memory access, and takes some nanoseconds. More effort gives a smaller formula, later.
"""

from typing import NamedTuple

from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget

UNLIMITED = 2**63


class Allowance(NamedTuple):
    base: int
    per_literal: int

    def of(self, residual: Residual, budget: Budget) -> int:
        return scaled(self.base + self.per_literal * len(residual.clauses.literals), budget)


def scaled(amount: int, budget: Budget) -> int:
    """An amount of work below, at the effort that the user chose."""
    return max(1, int(amount * budget.effort))


class Earnings(NamedTuple):
    """What a pass that pays may spend: so many ticks for each thing gained, up to the most."""

    start: int
    each: int
    most: int

    @classmethod
    def of(cls, start: int, things: int) -> "Earnings":
        return cls(start, int(start / max(1, PAYING_FRACTION * things)), MOST_EARNINGS * start)

    def with_more(self, ticks: int) -> "Earnings":
        return Earnings(self.start + ticks, self.each, self.most + ticks)

    def after(self, gains: int) -> int:
        return min(self.start + gains * self.each, self.most)


UNBOUNDED = Earnings(UNLIMITED, 0, UNLIMITED)

# In ticks for one run of the pass.
SUBSUMPTION = Allowance(10_000_000, 50)
PROBING = Allowance(10_000_000, 20)
VIVIFICATION = Allowance(20_000_000, 30)
GATES = Allowance(50_000_000, 200)
ELIMINATION = Allowance(30_000_000, 200)
WIDTH = Allowance(2_000_000, 20)
BLOCKED = Allowance(20_000_000, 100)
SWEEPING = Allowance(10_000_000, 10)
TABULATION = Allowance(20_000_000, 10)
HIDDEN_PADOA = Allowance(30_000_000, 10)
FIRST_MODEL = Allowance(150_000_000, 10)
LISTING = Allowance(120_000_000, 10)
DOMAINS = Allowance(800_000_000, 0)
PARITIES = Allowance(1_000_000_000, 200)
SHORT_SUMS = Allowance(30_000_000, 20)
ADDITION = Allowance(20_000_000, 200)

# These passes start with so many ticks, and earn as many again for each fraction of the formula's
# literals or variables that they gain, up to a multiple of their start.
TIGHTENING = Allowance(5_000_000, 10)
BACKBONE = Allowance(25_000_000, 100)
PADOA = Allowance(35_000_000, 10)
STRONG_PADOA = Allowance(8_000_000, 1)
PAYING_FRACTION = 0.005
MOST_EARNINGS = 6

# The backbone starts with so many times more than its first model took. A formula that is hard to
# satisfy has few models as a rule, and each question about it costs about as much.
BACKBONE_PER_FIRST_MODEL = 3
# Minisat leaves the backbone to CaDiCaL once it has given up so often more than it has succeeded.
BACKBONE_FAILURES = 3
# The most models that are listed to rewrite a component.
LISTED_MODELS = 256
# A list that stalls at so few models is likely to be nearly whole. It is tried again in two halves,
# with these ticks for each.
FEW_MODELS, HALF_OF_FEW_MODELS = 8, 900_000_000

# Local tests go on while they succeed often enough.
LOCAL_TESTS_ON_CREDIT = 200
LOCAL_TESTS_PER_SUCCESS = 20

# Trials end when the formulas they started from add up to this many literals. Each of their SAT
# calls can cost the whole formula, so on a large one they would not get far.
TRIAL_LITERALS = 300_000
TRIAL_LITERALS_FOR_COUNTING = 80_000

# In conflicts for one SAT call.
FIRST_MODEL_CONFLICTS = 5000
BACKBONE_CONFLICTS = 1000
PADOA_CONFLICTS = 500
STRONG_PADOA_CONFLICTS = 3000
LOCAL_CONFLICTS = 100
ORACLE_CONFLICTS = 100
TABULATION_CONFLICTS = 1000

# A table has at most 2 to this power rows.
TABULATION_FORKS = 12
