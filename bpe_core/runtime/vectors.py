"""Which vector instructions the kernels may use."""

import os

from bpe_core.errors import InputError

# From the narrowest. A kernel takes the widest that the processor has, up to the one it is given.
PATHS = ("portable", "avx2", "avx512")
VARIABLE = "BPE_VECTORS"


def widest_allowed() -> int:
    name = os.environ.get(VARIABLE) or PATHS[-1]
    if name not in PATHS:
        raise InputError(f"{VARIABLE} must be one of {', '.join(PATHS)}, not {name!r}")
    return PATHS.index(name)
