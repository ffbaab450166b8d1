"""Random quantum circuits, each as a formula whose count is one amplitude."""

from fractions import Fraction
from random import Random
from typing import Literal, NamedTuple

from bpe import Complex, Problem

ROOT_OF_HALF = Fraction("0.707106781")


class Gate(NamedTuple):
    kind: Literal["H", "T", "CZ"]
    qubit: int


def random_gates(seed: int, qubits: int, total: int) -> list[Gate]:
    """Between two layers of H. A CZ acts on its qubit and the next, in a ring."""
    rng, layer = Random(seed), [Gate("H", qubit) for qubit in range(qubits)]
    gates = [Gate(rng.choice(("H", "T", "CZ")), rng.randrange(qubits)) for _ in range(total)]
    return [*layer, *gates, *layer]


def amplitude_problem(qubits: int, gates: list[Gate]) -> Problem:
    """The sum over the paths from all zeros to all zeros. Each gate's variable has its phase."""
    state, last = list(range(1, qubits + 1)), qubits
    clauses = [[-variable] for variable in state]
    weights: dict[int, Fraction | Complex] = {}
    for kind, qubit in gates:
        inputs = [state[qubit]]
        if kind == "H":
            state[qubit] = last = last + 1
        if kind != "T":
            inputs.append(state[qubit if kind == "H" else (qubit + 1) % qubits])
        last += 1
        clauses += [[last, *(-x for x in inputs)], *([-last, x] for x in inputs)]
        scale = ROOT_OF_HALF if kind == "H" else Fraction(1)
        weights[last] = Complex(ROOT_OF_HALF, ROOT_OF_HALF) if kind == "T" else -scale
        weights[-last] = scale
    return Problem([*clauses, *([-variable] for variable in state)], weights=weights)
