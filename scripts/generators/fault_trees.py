"""Random fault trees in Tseitin's encoding. The count is the probability of the top event.

Usage: python -m scripts.generators.fault_trees EVENTS
"""

import sys
from fractions import Fraction
from random import Random

from bpe import Problem
from scripts.generators.gates import TseitinBuilder


def fault_tree(rng: Random, events: int, shared: float = 0.2, negated: float = 0) -> Problem:
    """A gate's input is one that another gate has too, or is negated, with those chances."""
    tree = TseitinBuilder()
    unused = [tree.variable() for _ in range(events)]
    odds = {event: Fraction(rng.randint(1, 200), 1000) for event in unused}
    used: list[int] = []
    while len(unused) > 1:
        inputs = [unused.pop(0) for _ in range(min(len(unused), rng.randint(2, 4)))]
        extra = [x for x in rng.sample(used, min(len(used), 2)) if rng.random() < shared]
        used += inputs
        literals = [-x if rng.random() < negated else x for x in inputs + extra]
        unused.append(rng.choice((tree.conjunction, tree.disjunction, tree.disjunction))(*literals))
    weights = odds | {-event: 1 - p for event, p in odds.items()}
    return Problem([*tree.clauses, unused], tree.num_variables, weights=weights)


if __name__ == "__main__":
    fault_tree(Random(0), int(sys.argv[1])).write(sys.stdout)
