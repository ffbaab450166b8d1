"""The engines by name, and the choice among them."""

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter.rounds import count_in_rounds
from counter.tally import Tally


def run_engine(name: str, residual: Residual, budget: Budget) -> tuple[Tally, str]:
    """The count, and the engine that found it."""
    return count_in_rounds(residual, ("components", "tables"), budget)
