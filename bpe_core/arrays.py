"""The array types that cross the border with C++."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]
Offsets: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]
Mask: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
# Literals, offsets and the number of variables.
NativeFormula: TypeAlias = tuple[Ints, Offsets, int]
NativeClauses: TypeAlias = tuple[Ints, Offsets]

_Integer = TypeVar("_Integer", np.int32, np.int64, np.uint64)


def variables_of(mask: Mask) -> Ints:
    """The variables that a mask selects. Arrays by variable hold variable v at index v - 1."""
    return (np.flatnonzero(mask) + 1).astype(np.int32)


def mask_of(literals: Integers, num_variables: int) -> Mask:
    """The mask that selects the variables of some literals."""
    mask = np.zeros(num_variables, dtype=np.bool_)
    mask[np.abs(literals) - 1] = True
    return mask


def distinct(values: NDArray[_Integer]) -> NDArray[_Integer]:
    """The values in order, each once. Unlike `np.unique`, it loads no further module."""
    ordered = np.sort(values)
    first = np.ones(len(ordered), dtype=np.bool_)
    first[1:] = ordered[1:] != ordered[:-1]
    return ordered[first]


def renumbered(literals: Ints, variables: Ints) -> Ints:
    """The literals, with each variable's place from 1 in a sorted array of variables."""
    positions = np.searchsorted(variables, np.abs(literals)) + 1
    return np.where(literals > 0, positions, -positions).astype(np.int32)


def is_among(values: NDArray[_Integer], ordered: NDArray[_Integer]) -> Mask:
    """Which values are in a sorted array. It is quickest if they are sorted too."""
    if not len(ordered):
        return np.zeros(len(values), dtype=np.bool_)
    found: Mask = ordered.take(np.searchsorted(ordered, values), mode="clip") == values
    return found
