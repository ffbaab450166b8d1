"""Random k-SAT. Far below the threshold it is satisfiable at once, and slow to count."""

from random import Random

from bpe import Problem


def uniform_cnf(variables: int, clauses: int, seed: int = 1, size: int = 3) -> Problem:
    rng = Random(seed)
    rows = [
        [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), size)]
        for _ in range(clauses)
    ]
    return Problem(rows, variables)
