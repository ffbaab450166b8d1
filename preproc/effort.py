"""How much work each pass may do.

Work is counted in ticks, never in seconds, so that the same input gives the same output. A tick is
about one memory access, and takes some nanoseconds. More effort gives a smaller formula, later.
"""

from typing import NamedTuple

from bpe_core.residual import Residual

UNLIMITED = 2**63


class Allowance(NamedTuple):
    base: int
    per_literal: float

    def of(self, residual: Residual) -> int:
        return self.base + int(self.per_literal * len(residual.clauses.literals))


# In ticks for one run of the pass.
SUBSUMPTION = Allowance(10_000_000, 50)
PROBING = Allowance(10_000_000, 20)
VIVIFICATION = Allowance(20_000_000, 30)
GATES = Allowance(50_000_000, 200)
ELIMINATION = Allowance(30_000_000, 200)
BLOCKED = Allowance(20_000_000, 100)
SWEEPING = Allowance(10_000_000, 50)
SHORTENING = Allowance(20_000_000, 20)
SPARSIFYING = Allowance(20_000_000, 20)
TABULATION = Allowance(20_000_000, 10)
BACKBONE = Allowance(100_000_000, 50)
PADOA = Allowance(150_000_000, 50)

# In variables tested.
LOCAL_TESTS = Allowance(3000, 0.005)

# In conflicts for one SAT call.
BACKBONE_CONFLICTS = 1000
PADOA_CONFLICTS = 500
LOCAL_CONFLICTS = 100
ORACLE_CONFLICTS = 100
TABULATION_CONFLICTS = 1000

# A table has at most 2 to this power rows.
TABULATION_FORKS = 12
