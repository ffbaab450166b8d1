"""Cuts a problem into problems whose counts add up to its own, to be counted anywhere."""

import numpy as np

from bpe_core.budget import Budget
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from counter.components import cut_into_cubes
from counter.decomposition import decompose
from counter.graph import primal_graph

_DECOMPOSITION_SECONDS = 0.2


def subproblems(problem: Problem, pieces: int, budget: Budget) -> list[Problem]:
    """About `pieces` problems, each `problem` under one cube at the top of its search tree."""
    residual = Residual(problem, budget)
    if not residual.num_variables:
        return [problem]
    graph = primal_graph(residual.clauses, residual.num_variables)
    cubes = cut_into_cubes(
        residual, decompose(graph, _DECOMPOSITION_SECONDS, budget), pieces, budget
    )
    return [
        problem.assuming(residual.to_original(np.array(cube, dtype=np.int32))) for cube in cubes
    ]
