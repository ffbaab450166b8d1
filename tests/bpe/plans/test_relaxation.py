import numpy as np
import pytest

import bpe
from bpe.plans import relaxation
from bpe_core.residual import Residual
from counter.dnnf.narrowing import narrow_clauses
from counter.parts import Part
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force


@pytest.mark.parametrize("task", TASKS)
def test_relaxations_bound_the_count_ever_closer(monkeypatch, task):
    monkeypatch.setattr(relaxation, "_WIDTHS", (1, 2, 3, 20))
    for seed in range(25):
        problem, budget = random_problem(seed, task, positive_weights=True), bpe.Budget()
        residual = Residual(problem, budget)
        counts = [found.count for found in relaxation.relaxations(Part(residual), budget) if found]
        assert counts == sorted(counts, reverse=True)
        assert all(count >= brute_force.count(problem) for count in counts)
        if counts and not task.startswith("p"):
            assert counts[-1] == brute_force.count(problem)


def test_narrowing_keeps_more_clauses_with_more_width():
    clauses, totals = uniform_cnf(60, 200).clauses, []
    chosen = np.zeros(200, dtype=bool)
    for width in (4, 12, 60):
        chosen = narrow_clauses(clauses, 60, chosen, ~np.zeros_like(chosen), width, bpe.Budget())
        totals.append(chosen.sum())
    assert 0 < totals[0] < totals[1] < totals[2] == 200
