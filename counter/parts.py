"""The independent parts of a residual, whose counts multiply."""

import numpy as np

from bpe_core.residual import Residual

# Smaller components, and those past the largest few, are counted together.
_LEAST_PART = 30
_MOST_PARTS = 32


def split(residual: Residual) -> list[Residual]:
    """The large components one by one, smallest first, after all the others as one."""
    roots = residual.components()
    sizes = np.bincount(roots)
    large = [
        root for root in np.argsort(sizes)[-_MOST_PARTS:].tolist() if sizes[root] >= _LEAST_PART
    ]
    masks = [~np.isin(roots, large), *(roots == root for root in large)]
    return [residual.part(mask) for mask in masks if mask.any()]
