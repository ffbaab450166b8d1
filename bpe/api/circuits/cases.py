"""A circuit can assume only literals. So a formula is split into disjoint cases that are cubes,
each case is asked by itself, and the answers are joined."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate
from math import lcm
from random import Random

import numpy as np

from bpe.api.assumptions import Assumed
from bpe.plans.sampling import Population
from bpe_core.arrays import Mask
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.seeds import Seed, derived_seed


def cubes_of(assumed: Assumed, budget: Budget) -> Iterator[list[int]]:
    if assumed.condition is None:
        yield assumed.literals
        return
    from bpe.api.enumerate import enumerate as cubes

    variables = sorted(set(map(abs, assumed.meanings.values())))
    dense = {sign * v: sign * place for place, v in enumerate(variables, 1) for sign in (1, -1)}
    meanings = {name: dense[literal] for name, literal in assumed.meanings.items()}
    originals = {new: old for old, new in dense.items()}
    quiet = budget.quiet()
    for cube in cubes(assumed.encoded(meanings, len(variables), quiet), budget=quiet):
        budget.check()
        yield [*assumed.literals, *map(originals.__getitem__, cube)]


def mixture(
    cases: Sequence[tuple[Fraction, Callable[[Seed], Population]]], seed: Seed
) -> Population:
    """Each sample picks a case in exact proportion to its count, which is above 0."""
    scale = lcm(*(count.denominator for count, _ in cases))
    ends = list(accumulate(int(count * scale) for count, _ in cases))
    random = Random(derived_seed(seed, -1).tobytes())

    @cache
    def population(case: int) -> Population:
        return cases[case][1](derived_seed(seed, case))

    def draw(total: int) -> Mask:
        picks = np.array([bisect_right(ends, random.randrange(ends[-1])) for _ in range(total)])
        rows = np.empty((total, len(population(0).variables)), dtype=np.bool_)
        for case in np.unique(picks).tolist():
            rows[picks == case] = population(case).draw(int(np.sum(picks == case)))
        return rows

    return population(0)._replace(draw=draw)
