import math
from fractions import Fraction
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter.decomposition import Decomposition
from counter.graph import primal_graph
from counter.options import SearchOptions
from counter.parts import Part
from counter.tables.engine import Tables
from counter.tables.plans import plan_tables
from counter.tables.walks import Walks
from preproc.gates import define_by_gates
from scripts.generators.encodings import band
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import to_end


def tree(depths):
    return Decomposition(1, lambda: depths)


def count_tables(residual, plan, budget, ticks=1):
    walks = Walks(residual, plan, budget)
    while (tally := walks.go_on(ticks)) is None:
        pass
    return tally


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("jobs", [1, 3])
def test_tables_match_brute_force_in_any_order(task, jobs):
    for seed in range(120):
        problem, budget = random_problem(seed, task, 14), bpe.Budget(jobs=jobs)
        residual = Residual(problem, budget)
        if seed % 2:
            define_by_gates(residual, budget)
        if total := residual.num_variables:
            any_tree = tree(Random(seed).choices(range(1, 5), k=total))
            plan = plan_tables(residual, primal_graph(residual.clauses, total), any_tree, budget)
            expected = brute_force.count(problem), bool(brute_force.models(problem))
            for moduli in (0, plan.num_moduli or 3):
                assert count_tables(residual, plan._replace(num_moduli=moduli), budget) == expected


@pytest.mark.parametrize("jobs", [1, 2])
def test_tables_rebuild_a_long_negative_count_from_its_residues(jobs):
    weight = Fraction(-(10**20) - 1, 7)
    chain = bpe.Problem(
        [[-v, v + 1] for v in range(1, 41)], weights=dict.fromkeys(range(1, 42), weight)
    )
    result = bpe.count(chain, engine="tables", preprocess=False, jobs=jobs)
    assert (result.value, result.engine) == (sum(weight**k for k in range(42)), "tables")


def test_dear_plan_gives_way_to_a_cheaper_one():
    budget = bpe.Budget(jobs=2)
    residual = Residual(bpe.Problem([[1, leaf] for leaf in range(2, 29)]), budget)
    tables = Tables(Part(residual, trees=[tree([2] + [1] * 27)]), SearchOptions(), budget)
    tables.step(1)
    hub_first = tables.remaining()
    tables.step(1)
    assert tables.remaining() < hub_first / 1000


def test_tables_wait_for_a_narrow_tree_and_then_know_their_cost():
    budget = bpe.Budget(jobs=1)
    part = Part(Residual(band(300, 4)[0], budget))
    tables = Tables(part, SearchOptions(), budget)
    assert tables.remaining() == math.inf
    part.trees.append(tree(list(range(1, 301))))
    assert (tables.remaining(), tables.step(1)) == (None, None)
    foreseen = budget.spent + tables.remaining()
    assert to_end(tables).value == band(300, 4)[1]
    assert budget.spent == pytest.approx(foreseen)


def test_tables_alone_refuse_a_wide_formula():
    with pytest.raises(bpe.InputError, match="width"):
        bpe.count([range(1, 40), range(-39, 0)], engine="tables", preprocess=False)


def test_long_chain_takes_one_pass_on_long_numbers():
    problem, expected = band(3000, 4)
    budget = bpe.Budget(jobs=1)
    residual = Residual(problem, budget)
    graph, along = primal_graph(residual.clauses, 3000), tree(list(range(1, 3001)))
    plan = plan_tables(residual, graph, along, budget)
    assert plan.num_moduli == 0
    assert count_tables(residual, plan, budget).value == expected
    assert count_tables(residual, plan._replace(num_moduli=49), budget).value == expected
