"""Replaces each class of equivalent literals by one of them."""

import numpy as np

from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from preproc import _native


def merge_equivalences(residual: Residual, budget: Budget) -> None:
    """A class with a support variable is represented by one, which takes the class's weights."""
    ranks = 4 * residual.support + 2 * residual.protected + ~residual.hidden
    images = _native.find_representatives(residual.native(), ranks.astype(np.uint8))
    own = np.arange(1, residual.num_variables + 1, dtype=np.int32)
    images = np.where(residual.protected, own, images)
    merged = images != own
    if not merged.any():
        return
    clauses = residual.clauses.substitute(images).propagated(residual.num_variables, budget)
    counted = merged & residual.support
    residual.merge(own[counted], images[counted])
    gone, kept = own[merged], images[merged]
    witnesses = Clauses.from_columns(gone, -kept) + Clauses.from_columns(-gone, kept)
    residual.replace_clauses(clauses, witnesses)
