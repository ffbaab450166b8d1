"""The greedy order, and the time that goatd is given. It runs for twice its budget."""

import threading

import goatd
import psutil
import pytest

from bpe import Budget, TimeLimitError
from bpe_core.residual import Residual
from counter.decomposer import Decomposer
from counter.decomposition import decompose
from counter.graph import primal_graph
from counter.options import SearchOptions
from counter.parts import Part
from scripts.generators import narrow
from scripts.generators.uniform_cnf import uniform_cnf
from tests.support import to_end


def decompose_in_tries(part, *tries):
    to_end(type("Tries", (Decomposer,), {"tries": tries})(part, SearchOptions(), Budget()))


def graph_of(problem):
    return primal_graph(problem.clauses, problem.num_variables)


@pytest.mark.parametrize(("seconds", "budget_ms"), [(0.04, 20), (0.001, 1)])
def test_budget_is_half_of_the_seconds(monkeypatch, seconds, budget_ms):
    given, real = [], goatd.decompose

    def at_once(graph, budget_ms, seed):
        given.append(budget_ms)
        return real(graph, order="mindegree")

    monkeypatch.setattr(goatd, "decompose", at_once)
    residual = Residual(uniform_cnf(10, 20), Budget())
    decompose(primal_graph(residual.clauses, residual.num_variables), seconds, Budget())
    assert given == [pytest.approx(budget_ms, abs=5)]


@pytest.mark.parametrize(
    ("family", "width"), [("band", 10), ("chain", 1), ("tree", 1), ("grid", 9)]
)
def test_narrow_formula_has_a_narrow_tree_however_short_the_time(family, width):
    part = Part(Residual(narrow.generate(family, 5000, "shuffled"), Budget()))
    decompose_in_tries(part, 0, 0.001)
    assert part.narrowest_tree.width <= width


def test_hopelessly_wide_formula_gets_no_further_try():
    part = Part(Residual(uniform_cnf(100, 1000), Budget()))
    decompose_in_tries(part, 0, 100)
    assert len(part.trees) == 1


@pytest.mark.parametrize("seconds", [0, 100])
def test_no_work_outlives_a_decomposition_that_meets_its_limit(seconds):
    graph = graph_of(uniform_cnf(20_000, 40_000))
    before = threading.active_count(), psutil.Process().children()
    with pytest.raises(TimeLimitError):
        decompose(graph, seconds, Budget(timeout=0.3))
    assert (threading.active_count(), psutil.Process().children()) == before


def test_greedy_order_ends_on_a_wide_graph_with_a_tree_of_all_vertices():
    graph = graph_of(uniform_cnf(20_000, 40_000))
    tree = decompose(graph, 0, Budget(timeout=60))
    assert tree.width > 1000
    assert all(tree.depths()[vertex] for vertex in graph.edges.ravel().tolist())


def test_child_that_outgrows_the_memory_leaves_one_bag(monkeypatch):
    monkeypatch.setattr(Budget, "spare_bytes", lambda _: 0)
    tree = decompose(graph_of(uniform_cnf(300, 600)), 100, Budget(timeout=60))
    assert (tree.width, set(tree.depths())) == (300, {1})


def test_long_try_in_a_child_finds_a_narrow_tree():
    assert decompose(graph_of(narrow.generate("tree", 500, "shuffled")), 0.6, Budget()).width == 1
