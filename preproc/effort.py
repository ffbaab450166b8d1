"""How much work each pass may do.

Work is counted in ticks (kernels) or propagations (the SAT solver), never in seconds, so that the
same input gives the same output. A tick takes some nanoseconds, a propagation about 100.
"""

from typing import NamedTuple

from bpe_core.residual import Residual

UNLIMITED = 2**63


class Allowance(NamedTuple):
    base: int
    per_literal: int

    def of(self, residual: Residual) -> int:
        return self.base + self.per_literal * len(residual.clauses.literals)


# In ticks.
SUBSUMPTION = Allowance(20_000_000, 100)
PROBING = Allowance(10_000_000, 20)
VIVIFICATION = Allowance(30_000_000, 50)
GATES = Allowance(50_000_000, 200)
ELIMINATION = Allowance(100_000_000, 300)
BLOCKED = Allowance(20_000_000, 100)

# In propagations.
BACKBONE = Allowance(5_000_000, 10)
PADOA = Allowance(10_000_000, 10)

# In conflicts per call.
FIRST_MODEL_CONFLICTS = 20_000
BACKBONE_CONFLICTS = 1000
PADOA_CONFLICTS = 500
LOCAL_CONFLICTS = 100
