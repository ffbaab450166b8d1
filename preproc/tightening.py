"""Passes that keep the formula equivalent by SAT calls inside a kernel.

Each starts from a model, so they wait until the formula is known to have one.
"""

import numpy as np

from bpe_core.arrays import Mask, is_among
from bpe_core.clauses import Clauses, Fingerprints
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.threads import run_all
from preproc import _native, effort


def fingerprints(residual: Residual) -> Fingerprints:
    """A hash of each clause that renumbering does not change. A collision only skips a test."""
    return residual.clauses.substitute(residual.originals).fingerprints()


def _untested(residual: Residual, tested: Fingerprints | None) -> Mask:
    """Forgetting a variable keeps the other variables' models, so an old clause stays as tight."""
    if tested is None:
        return np.ones(len(residual.clauses), dtype=np.bool_)
    return ~is_among(fingerprints(residual), np.sort(tested))


def _oracle(residual: Residual, budget: Budget) -> tuple[Mask, int]:
    return residual.guess, effort.scaled(effort.ORACLE_CONFLICTS, budget)


def sweep(residual: Residual, budget: Budget) -> None:
    """Spell out the equivalences that SAT calls prove."""
    if residual.satisfiable:
        limits = _oracle(residual, budget), effort.SWEEPING.of(residual, budget), budget.poll
        residual.replace_clauses(Clauses(*_native.sweep(residual.native(), *limits)))


def shorten_and_sparsify(
    residual: Residual, budget: Budget, tested: Fingerprints | None = None
) -> None:
    """Remove the literals that no model needs, and the clauses that the others imply.

    Clauses that were `tested` before are left alone. The two searches are independent, and take a
    core each: what the second leaves is equivalent, and the first only finds consequences.
    """
    if not residual.satisfiable:
        return
    start = effort.TIGHTENING.of(residual, budget)
    ticks = effort.Earnings.of(start, residual.size.literals)
    task = residual.native(), _untested(residual, tested), _oracle(residual, budget), ticks
    (shortened, shorter), (implied, units) = run_all(
        [
            lambda own: _native.shorten(*task, own.poll),
            lambda own: _native.sparsify(*task, own.poll),
        ],
        budget,
    )
    if (gone := shortened | implied).any():
        staying = residual.clauses.select(gone == 0)
        residual.propagate(Clauses(*units) + staying + Clauses(*shorter), budget)
