"""XOR lines as clauses.

A long one is cut into pieces by new variables, each the parity of three others, so every model
extends to them in exactly one way. Proofs refer to these clauses, so their form must stay.
"""

from array import array
from collections import deque
from collections.abc import Callable
from itertools import product

import numpy as np

from bpe_core.circuits.circuit import odd_signals
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.limits import MAX_VARIABLES

# A piece of n literals takes 2^(n - 1) clauses; smaller pieces take more variables.
_PIECE = 4


def encode_parities(
    parities: Clauses, num_variables: int, pulse: Callable[[], None]
) -> tuple[Clauses, int]:
    """Clauses that say that each row has an odd number of true literals, and the variable total."""
    pieces = {size: array("i") for size in range(1, _PIECE + 1)}
    clauses = Clauses.of([])
    for row in parities:
        pulse()
        variables, sign = odd_signals(row)
        if not variables:
            clauses = Clauses.of([[]]) if sign > 0 else clauses
            continue
        queue = deque([sign * variables[0], *variables[1:]])
        while len(queue) > _PIECE:
            pulse()
            num_variables += 1
            pieces[_PIECE].extend([*(queue.popleft() for _ in range(_PIECE - 1)), -num_variables])
            queue.append(num_variables)
        pieces[len(queue)].extend(queue)
        if num_variables > MAX_VARIABLES:
            raise InputError(
                f"the XOR lines need more than the limit of {MAX_VARIABLES:,} variables"
            )
    for size, literals in pieces.items():
        # Each clause rules out one assignment with an even number of true literals.
        signs = [row for row in product((1, -1), repeat=size) if row.count(-1) % 2 == 0]
        rows = np.array(literals, dtype=np.int32).reshape(-1, 1, size) * np.array(signs, np.int32)
        clauses += Clauses.from_columns(*rows.reshape(-1, size).T)
    return clauses, num_variables
