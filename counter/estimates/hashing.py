"""Estimates an unweighted count by ApproxMC, which hashes over the support.

Chakraborty, Meel and Vardi, IJCAI 2016. The library can be neither paused nor stopped, so it runs
in a child process, which signals pause between its slices.
"""

from functools import partial

from bpe_core.arrays import variables_of
from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.child import Child
from bpe_core.runtime.seeds import Seed, derived_seed
from bpe_core.sat import SatSolver
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES, TICKS_PER_SECOND
from counter.estimates.guarantee import Estimate, Estimates, Guarantee

# 4.3.0 to 4.4.0 lose the factor 2 of each variable that their own simplifying sets free, which a
# caller cannot put back: they find one model of (a | b) & (a | -b).
_TRUSTED_RELEASE = "4.1.24"
# It lists about 10 / epsilon**2 models of a cell, and keeps that number in 32 bits.
_LEAST_EPSILON = 1e-4


def is_installed() -> bool:
    """Whether pyapproxmc is there, in the release that the extra `approx` names."""
    from importlib import metadata

    try:
        return metadata.version("pyapproxmc") == _TRUSTED_RELEASE
    except metadata.PackageNotFoundError:
        return False


def estimate_by_hashing(
    residual: Residual, guarantee: Guarantee, seed: Seed, budget: Budget
) -> Estimates:
    """It ends early if the child fails."""
    if guarantee.epsilon < _LEAST_EPSILON:
        budget.progress.warn("hashing cannot meet so small an epsilon; the other methods go on")
        return
    support = variables_of(residual.support).tolist()
    with Child(partial(_models, residual.clauses, support, guarantee, seed)) as child:
        while not child.ends_within(TICKS_BETWEEN_PAUSES / TICKS_PER_SECOND):
            if child.resident_bytes() > budget.spare_bytes():
                break
            child.pause()
            budget.spend(TICKS_BETWEEN_PAUSES)
            budget.check()
            yield None
            child.resume()
        models = child.result()
    if models is None:
        budget.progress.warn("hashing failed or ran out of memory; the other methods go on")
    else:
        yield Estimate(as_real(residual.outside_factor()) * models, is_exact=not models)


def _models(clauses: Clauses, support: list[int], guarantee: Guarantee, seed: Seed) -> int:
    """0 only if there is no model.

    ApproxMC also answers 0 when its cells happen to be empty. That is one of the misses that delta
    allows, so trying again only makes a miss less likely.
    """
    while not (models := _approxmc(clauses, support, guarantee, seed)):
        with SatSolver(clauses, Budget()) as solver:
            if not solver.solve():
                break
        seed = derived_seed(seed, 0)
    return models


def _approxmc(clauses: Clauses, support: list[int], guarantee: Guarantee, seed: Seed) -> int:
    import pyapproxmc

    counter = pyapproxmc.Counter(
        seed=int(seed[0]) >> 1, epsilon=guarantee.epsilon, delta=guarantee.delta
    )
    for batch in clauses.batches():
        counter.add_clauses(batch)
    models, halvings = counter.count(support)
    return int(models) << int(halvings)
