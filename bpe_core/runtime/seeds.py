"""What random choices start from."""

import os
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bpe_core.errors import InputError

Seed: TypeAlias = NDArray[np.uint32]

_BYTES = 16


def as_seed(given: int | None) -> Seed:
    """The user's number as words, or for `None` words from the system."""
    if given is None:
        return np.frombuffer(os.urandom(_BYTES), dtype=np.uint32)
    if not isinstance(given, int | np.integer) or not 0 <= given < 256**_BYTES:
        raise InputError(f"seed must be a whole number from 0 to 2**{8 * _BYTES} - 1")
    return np.frombuffer(int(given).to_bytes(_BYTES, "little"), dtype="<u4").astype(np.uint32)


def derived_seed(seed: Seed, number: int) -> Seed:
    """One of many seeds whose choices are independent of each other's."""
    import hashlib  # It loads OpenSSL, which most runs do not need.

    digest = hashlib.sha256(b"%s %d" % (seed.astype("<u4").tobytes(), number)).digest()
    return np.frombuffer(digest[:_BYTES], dtype="<u4").astype(np.uint32)
