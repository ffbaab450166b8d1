"""Passes that keep the formula equivalent, and so keep every count."""

from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import _native, effort


def subsume(residual: Residual, budget: Budget) -> None:
    """Remove subsumed clauses, and shorten clauses by self-subsuming resolution."""
    ticks = effort.SUBSUMPTION.of(residual, budget)
    residual.replace_clauses(Clauses(*_native.subsume(residual.native(), ticks, budget.poll)))


def probe(residual: Residual, budget: Budget) -> None:
    """Fix failed literals, and spell out the equivalences that propagation shows."""
    ticks = effort.PROBING.of(residual, budget)
    residual.replace_clauses(Clauses(*_native.probe(residual.native(), ticks, budget.poll)))


def vivify(
    residual: Residual, budget: Budget, *, prefer_shortening: bool = False, ticks: int | None = None
) -> None:
    """Shorten and remove clauses by propagation, with the literals of outputs first."""
    outputs = ~residual.support & ~residual.protected
    ticks = ticks or effort.VIVIFICATION.of(residual, budget)
    clauses = _native.vivify(residual.native(), outputs, prefer_shortening, ticks, budget.poll)
    residual.replace_clauses(Clauses(*clauses))
