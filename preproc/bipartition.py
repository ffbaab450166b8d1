"""Algorithm B: splits the support into inputs and the outputs that the inputs define.

Lagniez, Lonca and Marquis, "Improving Model Counting by Leveraging Definability", IJCAI 2016,
Algorithm 2. An output may be defined in terms of variables that become outputs later, never in
terms of earlier ones, so in the end the inputs alone define them all.
"""

from collections.abc import Iterator

import numpy as np

from bpe_core.arrays import Ints, variables_of
from bpe_core.residual import Residual, Role
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver, StrongSolver
from preproc import effort
from preproc.backbone import fix_backbone
from preproc.options import Options
from preproc.padoa import define_globally, define_locally

# Below this many clauses a global test costs no more than setting up a local one.
_LOCAL_TESTS_FROM = 3000


def undecided_by_occurrence(residual: Residual) -> Ints:
    """The support variables that may yet become outputs, rarest first (line 2)."""
    undecided = residual.support & ~(residual.settled | residual.uneven | residual.protected)
    occurrences = residual.clauses.occurrences(residual.num_variables)[undecided]
    return variables_of(undecided)[np.argsort(occurrences, kind="stable")]


def published_bipartition(residual: Residual, budget: Budget, options: Options) -> Iterator[None]:
    yield from fix_backbone(residual, budget, bounded=False)
    candidates = undecided_by_occurrence(residual)
    yield from define_globally(residual, candidates, budget, options.max_conflicts or None)


def bipartition(residual: Residual, budget: Budget, options: Options) -> Iterator[None]:
    """Local tests, global ones by Minisat, and by CaDiCaL those that it gives up on.

    A `max_conflicts` that the user set is the only bound, and Minisat alone is asked.
    """
    if len(residual.clauses) >= _LOCAL_TESTS_FROM:
        yield from define_locally(residual, undecided_by_occurrence(residual), budget)
    candidates = undecided_by_occurrence(residual)
    if options.max_conflicts is not None:
        yield from define_globally(residual, candidates, budget, options.max_conflicts or None)
        return
    for kind, allowance, conflicts in (
        (SatSolver, effort.PADOA, effort.PADOA_CONFLICTS),
        (StrongSolver, effort.STRONG_PADOA, effort.scaled(effort.STRONG_PADOA_CONFLICTS, budget)),
    ):
        ticks = effort.Earnings.of(allowance.of(residual, budget), residual.num_variables)
        candidates = yield from define_globally(
            residual, candidates, budget, conflicts, ticks, kind
        )


def reopen(residual: Residual, budget: Budget) -> None:
    """Count the outputs again, which changes nothing, so that B can choose other inputs."""
    outputs = (residual.roles == Role.DEFINED) & ~residual.protected
    outputs &= residual.originals <= residual.problem.num_variables
    if residual.problem.show is not None:  # The support stays a part of the user's show set.
        outputs &= np.isin(residual.originals, residual.problem.show)
    residual.reopen(variables_of(outputs))
