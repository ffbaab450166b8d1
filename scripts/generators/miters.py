"""Miters of exact and approximate circuits. Usage: python -m scripts.generators.miters BITS"""

import sys

from bpe import Problem
from scripts.generators.gates import TseitinBuilder


def truncated_multiplier(bits: int, dropped: int) -> tuple[Problem, int]:
    """Where a product changes if one factor loses its lowest bits, and on how many inputs."""
    circuit = TseitinBuilder()
    one, other = ([circuit.variable() for _ in range(bits)] for _ in "ab")
    exact, rough = circuit.multiply(one, other), circuit.multiply(one[dropped:], other)
    errors = [*exact[:dropped], *map(circuit.xor, exact[dropped:], rough)]
    right = 2**bits + (2**bits - 1) * 2 ** (bits - dropped)
    return Problem([*circuit.clauses, errors]), 4**bits - right


if __name__ == "__main__":
    truncated_multiplier(int(sys.argv[1]), 2)[0].write(sys.stdout)
