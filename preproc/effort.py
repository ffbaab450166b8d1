"""How much work each pass may do.

Work is counted in ticks, never in seconds, so that the same input gives the same output. A tick is
about one memory access, and takes some nanoseconds. More effort gives a smaller formula, later.
"""

from typing import NamedTuple

from bpe_core.residual import Residual

UNLIMITED = 2**63


class Allowance(NamedTuple):
    base: int
    per_literal: int

    def of(self, residual: Residual) -> int:
        return self.base + self.per_literal * len(residual.clauses.literals)


# In ticks for one run of the pass.
SUBSUMPTION = Allowance(10_000_000, 50)
PROBING = Allowance(10_000_000, 20)
VIVIFICATION = Allowance(20_000_000, 30)
GATES = Allowance(50_000_000, 200)
ELIMINATION = Allowance(30_000_000, 200)
BLOCKED = Allowance(20_000_000, 100)
SWEEPING = Allowance(10_000_000, 10)
SHORTENING = Allowance(20_000_000, 20)
SPARSIFYING = Allowance(20_000_000, 20)
TABULATION = Allowance(20_000_000, 10)
BACKBONE = Allowance(100_000_000, 10)
HIDDEN_PADOA = Allowance(30_000_000, 10)
PADOA = Allowance(150_000_000, 10)

# Local tests go on while they succeed often enough.
LOCAL_TESTS_ON_CREDIT = 200
LOCAL_TESTS_PER_SUCCESS = 20

# Trials end when the formulas they started from add up to this many literals. Each of their SAT
# calls can cost the whole formula, so on a large one they would not get far.
TRIAL_LITERALS = 300_000
TRIAL_LITERALS_FOR_COUNTING = 80_000

# In conflicts for one SAT call.
BACKBONE_CONFLICTS = 1000
PADOA_CONFLICTS = 500
LOCAL_CONFLICTS = 100
ORACLE_CONFLICTS = 100
TABULATION_CONFLICTS = 1000

# A table has at most 2 to this power rows.
TABULATION_FORKS = 12
