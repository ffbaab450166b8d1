"""Cuts a problem into problems whose counts add up to its own, to be counted anywhere."""

import heapq

import numpy as np

from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from counter.components.search import lone_search
from counter.decomposition import Decomposition, decompose
from counter.graph import primal_graph

Cube = list[int]

_DECOMPOSITION_SECONDS = 0.4


def subproblems(problem: Problem, pieces: int, budget: Budget) -> list[Problem]:
    """About `pieces` problems, each `problem` under one cube at the top of its search tree."""
    residual = Residual(problem, budget)
    if not residual.num_variables:
        return [problem]
    graph = primal_graph(residual.clauses, residual.num_variables)
    cubes = _cut(residual, decompose(graph, _DECOMPOSITION_SECONDS, budget), pieces, budget)
    return [
        problem.assuming(residual.to_original(np.array(cube, dtype=np.int32))) for cube in cubes
    ]


def _cut(residual: Residual, tree: Decomposition, pieces: int, budget: Budget) -> list[Cube]:
    """Cubes that share no model and miss none: the top of the search tree, largest first."""
    _, search = lone_search(residual.native(), residual.roles, tree, 0, budget)
    leaves: list[Cube] = []
    forks: list[tuple[int, Cube, int]] = []
    new: list[Cube] = [[]]
    while True:
        for cube in new:
            if fork := search.fork(np.array(cube, dtype=np.int32)):
                heapq.heappush(forks, (-fork[1], cube, fork[0]))
            else:
                leaves.append(cube)
        # Leaves hold next to no work, so they count only against a cut without end.
        if not forks or len(forks) >= pieces or len(leaves) >= 4 * pieces:
            return [cube for _, cube, _ in sorted(forks)] + leaves
        budget.check()
        _, cube, variable = heapq.heappop(forks)
        new = [[*cube, variable], [*cube, -variable]]
