"""Tables, and the rounds that choose between them and the search."""

from fractions import Fraction
from math import prod
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter.decomposition import Decomposition
from counter.graph import primal_graph
from counter.rounds import count_in_rounds
from counter.table_plans import improve, plan_tables
from counter.tables import count_tables
from preproc.gates import define_by_gates
from scripts import brute_force
from scripts.random_problems import TASKS, random_problem
from tests.support import hard_to_count


def in_rounds(problem, *engines, jobs=1):
    budget = bpe.Budget(timeout=30, jobs=jobs)
    return count_in_rounds(Residual(problem, budget), engines, budget)


def side_by_side(problems):
    clauses, weights, show, total = [], {}, [], 0
    for problem in problems:
        shift = {x: x + (total if x > 0 else -total) for x in range(-99, 100)}
        clauses += [[shift[x] for x in clause] for clause in problem.clauses]
        weights |= {shift[x]: weight for x, weight in (problem.weights or {}).items()}
        show += [shift[v] for v in brute_force.shown_variables(problem)]
        total += problem.num_variables
    return bpe.Problem(clauses, total, show=show, weights=weights)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("jobs", [1, 3])
def test_tables_match_brute_force_in_any_order(task, jobs):
    for seed in range(120):
        problem, budget = random_problem(seed, task, 14), bpe.Budget(jobs=jobs)
        residual = Residual(problem, budget)
        if seed % 2:
            define_by_gates(residual, budget)
        if total := residual.num_variables:
            any_tree = Decomposition(1, Random(seed).choices(range(1, 5), k=total))
            plan = plan_tables(
                residual, primal_graph(residual.clauses, total), any_tree, 0.001, budget
            )
            expected = brute_force.count(problem), bool(brute_force.models(problem))
            assert count_tables(residual, plan, budget) == expected, seed


@pytest.mark.parametrize("jobs", [1, 2])
def test_tables_rebuild_a_long_negative_count_from_its_residues(jobs):
    weight = Fraction(-(10**20) - 1, 7)
    chain = bpe.Problem(
        [[-v, v + 1] for v in range(1, 41)], weights=dict.fromkeys(range(1, 42), weight)
    )
    tally, engine = in_rounds(chain, "tables", jobs=jobs)
    assert (tally.value, engine) == (sum(weight**k for k in range(42)), "tables")


def test_dear_plan_gives_way_to_a_cheaper_one():
    budget = bpe.Budget(jobs=2)
    residual = Residual(bpe.Problem([[1, leaf] for leaf in range(2, 29)]), budget)
    graph = primal_graph(residual.clauses, residual.num_variables)
    hub_first = plan_tables(residual, graph, Decomposition(1, [2] + [1] * 27), 0.001, budget)
    assert (hub_first.width, improve(hub_first, residual, graph, budget).width) == (27, 1)


def test_tables_alone_refuse_a_wide_formula():
    with pytest.raises(bpe.InputError, match="width"):
        in_rounds(bpe.Problem([range(1, 40), range(-39, 0)]), "tables")


def test_narrow_formula_that_prunes_little_goes_to_tables():
    rng = Random(0)
    problem = bpe.Problem(
        [[rng.choice((v, -v)) for v in rng.sample(range(1, 53), 3)] for _ in range(58)]
    )
    tally, engine = in_rounds(problem, "components", "tables")
    assert engine == "tables"
    assert tally == in_rounds(problem, "components", jobs=2)[0]


@pytest.mark.parametrize("jobs", [1, 2])
def test_counts_of_separate_components_multiply(jobs):
    problems = [random_problem(seed, "pwmc", 70, positive_weights=True) for seed in range(14)]
    values = [bpe.count(problem).value for problem in problems]
    satisfiable = side_by_side(
        problem for problem, value in zip(problems, values, strict=True) if value
    )
    assert in_rounds(satisfiable, "components", "tables", jobs=jobs)[0].value == prod(
        filter(None, values)
    )


def test_unsatisfiable_component_spares_the_hard_one():
    clauses = [[501, 502], [501, -502], [-501, 502], [-501, -502], *hard_to_count().clauses]
    assert in_rounds(bpe.Problem(clauses), "components")[0] == (0, False)
