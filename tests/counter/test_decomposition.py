"""The time that goatd is given. It runs for twice its budget."""

import goatd
import pytest

from bpe import Budget
from bpe_core.residual import Residual
from counter.decomposition import decompose
from counter.graph import primal_graph
from scripts.generators.uniform_cnf import uniform_cnf


@pytest.mark.parametrize(("seconds", "budget_ms"), [(4, 2000), (1, 500), (0.04, 20), (0, 1)])
def test_budget_is_half_of_the_seconds(monkeypatch, seconds, budget_ms):
    given, real = [], goatd.decompose

    def at_once(graph, budget_ms, seed):
        given.append(budget_ms)
        return real(graph, order="mindegree")

    monkeypatch.setattr(goatd, "decompose", at_once)
    residual = Residual(uniform_cnf(10, 20), Budget())
    decompose(primal_graph(residual.clauses, residual.num_variables), seconds, Budget())
    assert given == [budget_ms]
