"""Replaces each class of equivalent literals by one of them."""

import numpy as np

from bpe_core import _native
from bpe_core.arrays import Ints, Mask
from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import Weight
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc.output.double_range import SAFE_DIGITS, digits, fits


def merge_equivalences(residual: Residual, budget: Budget) -> None:
    """A class with a support variable is represented by one, which takes the class's weights."""
    ranks = 4 * residual.support + 2 * residual.protected + ~residual.hidden
    images = _native.find_representatives(residual.native(), ranks.astype(np.uint8))
    own = np.arange(1, residual.num_variables + 1, dtype=np.int32)
    images = np.where(residual.protected, own, images)
    if residual.weights:
        _split_heavy_classes(residual, images)
    merged = images != own
    if not merged.any():
        return
    clauses = residual.clauses.substitute(images).propagated(residual.num_variables, budget)
    counted = merged & residual.support
    residual.merge(own[counted], images[counted])
    gone, kept = own[merged], images[merged]
    witnesses = Clauses.from_columns(gone, -kept) + Clauses.from_columns(-gone, kept)
    residual.replace_clauses(clauses, witnesses)


def _split_heavy_classes(residual: Residual, images: Ints) -> None:
    """Where a class's weights would multiply past a double's range, a further variable stays.

    It takes the weights of the members after it. One variable could not carry them all, however
    they were scaled: even the ratio of its two weights may be out of range.
    """
    # By representative: the variable that takes weights now, as a literal equivalent to it, and
    # the weights of that literal and of its negation.
    carriers: dict[int, tuple[int, list[Weight]]] = {}

    def weights_of(literal: int) -> list[Weight]:
        original = int(residual.originals[abs(literal) - 1]) * (1 if literal > 0 else -1)
        return [residual.weight(original), residual.weight(-original)]

    moving = residual.support & (images != np.arange(1, len(images) + 1))
    moving &= residual.weights.has(residual.originals)
    if not moving.any():
        return
    for index in np.flatnonzero(moving & _in_heavy_class(residual, images)).tolist():
        representative, sign = abs(int(images[index])), 1 if images[index] > 0 else -1
        member = sign * (index + 1)
        carrier, held = carriers.get(representative) or (representative, weights_of(representative))
        given = weights_of(member)
        merged = [left * right for left, right in zip(held, given, strict=True)]
        # A weight that only moves is the input's own, whatever its size.
        if held != [1, 1] and not all(map(fits, merged)):
            carrier, merged = member, given
        carriers[representative] = carrier, merged
        images[index] = sign * carrier


def _in_heavy_class(residual: Residual, images: Ints) -> Mask:
    """The variables of the classes with so many digits in all that a product might not fit."""
    weights, originals, classes = residual.weights, residual.originals, np.abs(images)
    lengths = np.array(list(map(digits, weights.values)))
    longer = np.maximum(lengths[weights.codes(originals)], lengths[weights.codes(-originals)])
    heavy: Mask = np.bincount(classes, longer)[classes] > SAFE_DIGITS
    return heavy
