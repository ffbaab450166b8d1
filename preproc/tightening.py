"""Passes that keep the formula equivalent by SAT calls inside a kernel.

Each starts from a model, so they wait until the formula is known to have one.
"""

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Mask
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from preproc import _native, effort

Fingerprints = NDArray[np.uint64]


def fingerprints(residual: Residual) -> Fingerprints:
    """A hash of each clause that renumbering does not change. A collision only skips a test."""
    mixed = residual.to_original(residual.clauses.literals).astype(np.uint64)
    for _ in range(2):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    sums = np.concatenate((np.zeros(1, dtype=np.uint64), np.cumsum(mixed)))
    return np.diff(sums[residual.clauses.offsets])


def _untested(residual: Residual, tested: Fingerprints | None) -> Mask:
    """Forgetting a variable keeps the other variables' models, so an old clause stays as tight."""
    if tested is None or not len(tested):
        return np.ones(len(residual.clauses), dtype=np.bool_)
    ordered, own = np.sort(tested), fingerprints(residual)
    untested: Mask = ordered[np.searchsorted(ordered, own) % len(ordered)] != own
    return untested


def sweep(residual: Residual, budget: Budget) -> None:
    """Spell out the equivalences that SAT calls prove."""
    if residual.satisfiable:
        limits = effort.ORACLE_CONFLICTS, effort.SWEEPING.of(residual), budget.poll
        residual.replace_clauses(Clauses(*_native.sweep(residual.native(), *limits)))


def shorten(residual: Residual, budget: Budget, tested: Fingerprints | None = None) -> None:
    """Remove the literals that no model needs, but for clauses `tested` before."""
    if residual.satisfiable:
        limits = effort.ORACLE_CONFLICTS, effort.SHORTENING.of(residual), budget.poll
        clauses = _native.shorten(residual.native(), _untested(residual, tested), *limits)
        residual.replace_clauses(Clauses(*clauses))


def sparsify(residual: Residual, budget: Budget, tested: Fingerprints | None = None) -> None:
    """Remove the clauses that the others imply, but for those `tested` before."""
    if residual.satisfiable:
        limits = effort.ORACLE_CONFLICTS, effort.SPARSIFYING.of(residual), budget.poll
        clauses = _native.sparsify(residual.native(), _untested(residual, tested), *limits)
        residual.replace_clauses(Clauses(*clauses))
