"""The greedy order, and the time that goatd is given. It runs for twice its budget."""

import goatd
import pytest

from bpe import Budget
from bpe_core.residual import Residual
from counter.decomposer import Decomposer
from counter.decomposition import decompose
from counter.graph import primal_graph
from counter.parts import Part
from scripts.generators import narrow
from scripts.generators.uniform_cnf import uniform_cnf
from tests.support import to_end


@pytest.mark.parametrize(("seconds", "budget_ms"), [(4, 2000), (1, 500), (0.04, 20), (0.001, 1)])
def test_budget_is_half_of_the_seconds(monkeypatch, seconds, budget_ms):
    given, real = [], goatd.decompose

    def at_once(graph, budget_ms, seed):
        given.append(budget_ms)
        return real(graph, order="mindegree")

    monkeypatch.setattr(goatd, "decompose", at_once)
    residual = Residual(uniform_cnf(10, 20), Budget())
    decompose(primal_graph(residual.clauses, residual.num_variables), seconds, Budget())
    assert given == [budget_ms]


@pytest.mark.parametrize(
    ("family", "width"), [("band", 10), ("chain", 1), ("tree", 1), ("grid", 9)]
)
def test_narrow_formula_has_a_narrow_tree_however_short_the_time(family, width):
    part = Part(Residual(narrow.generate(family, 5000, "shuffled"), Budget()))
    to_end(Decomposer(part, Budget(), [0, 0.001]))
    assert part.narrowest_tree.width <= width


def test_hopelessly_wide_formula_gets_no_further_try():
    part = Part(Residual(uniform_cnf(100, 1000), Budget()))
    to_end(Decomposer(part, Budget(), [0, 100]))
    assert len(part.trees) == 1
