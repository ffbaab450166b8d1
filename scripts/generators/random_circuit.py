"""Large circuits that have a model."""

import numpy as np

import bpe
from bpe_core.clauses import Clauses

_GATES_PER_INPUT = 10
_XOR_SHARE = 0.3
# A gate reads signals at most this far back.
_REACH = 1000
_GATES_PER_CONSTRAINT = 50


def circuit(gates: int, seed: int = 0) -> bpe.Problem:
    """Random AND and XOR gates, with clauses over them that one random input satisfies."""
    rng = np.random.default_rng(seed)
    total = gates + gates // _GATES_PER_INPUT
    signals = np.arange(1, total + 1)
    outputs = signals[(signals % (_GATES_PER_INPUT + 1) != 0) & (signals > 2)]

    def earlier(than: np.ndarray) -> np.ndarray:
        distance = rng.integers(1, np.minimum(than, _REACH))
        literals: np.ndarray = (than - distance) * rng.choice((-1, 1), len(than))
        return literals

    left, right, is_xor = earlier(outputs), earlier(outputs), rng.random(len(outputs)) < _XOR_SHARE
    values = (rng.random(total + 1) < 0.5).tolist()
    for output, a, b, xor in zip(
        *(x.tolist() for x in (outputs, left, right, is_xor)), strict=True
    ):
        first, second = values[abs(a)] == (a > 0), values[abs(b)] == (b > 0)
        values[output] = first != second if xor else first and second

    out, a, b = outputs[~is_xor], left[~is_xor], right[~is_xor]
    columns = [(-out, a), (-out, b), (out, -a, -b)]
    out, a, b = outputs[is_xor], left[is_xor], right[is_xor]
    columns += [(-out, a, b), (-out, -a, -b), (out, -a, b), (out, a, -b)]
    held = outputs[::_GATES_PER_CONSTRAINT]
    columns += [(np.where(np.array(values)[held], held, -held), earlier(held), earlier(held))]
    return bpe.Problem(
        sum((Clauses.from_columns(*each) for each in columns), Clauses.of([])), total
    )
