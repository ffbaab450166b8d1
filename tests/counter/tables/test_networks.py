"""The network behind the clauses."""

from fractions import Fraction
from functools import partial
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter.decomposition import decompose
from counter.options import SearchOptions
from counter.parts import Part
from counter.tables.engine import NetworkTables
from counter.tables.network import Network
from counter.tables.orders import hidden_first
from counter.tables.planner import Planner
from scripts.generators.networks import ENCODINGS, Node, encode, random_network
from scripts.generators.random_problems import shuffled
from tests.counter.tables.test_tables import walk
from tests.support import to_end


def recovered(problem):
    budget = bpe.Budget(jobs=1)
    return Network.of(Residual(problem, budget), 1, budget)


def by_tables(problem, digits=None):
    budget = bpe.Budget(jobs=1)
    part = Part(Residual(problem, budget))
    return to_end(NetworkTables(part, SearchOptions(digits=digits), budget))


def showing(problem, show):
    return bpe.Problem(problem.clauses, problem.num_variables, show=show, weights=problem.weights)


@pytest.mark.parametrize("encoding", ["cells", "coins", "shared"])
def test_each_node_is_found_and_each_weight_goes_into_a_factor(encoding):
    for seed in range(10):
        nodes = random_network(Random(seed), 20, 6)
        problem = shuffled(encode(nodes, encoding), Random(seed))
        assert len(recovered(problem).hidden) <= len(nodes) + 4, seed
        assert by_tables(problem) == (1, True)


def test_sequential_counter_makes_a_group():
    nodes = random_network(Random(0), 20, 6)
    problems = (shuffled(encode(nodes, name), Random(0)) for name in ("ladder", "cells"))
    found, expected = (sorted(s for s in recovered(p).model.sizes if s > 3) for p in problems)
    assert found == expected != []


@pytest.mark.parametrize("encoding", ["cells", "coins"])
@pytest.mark.parametrize("states", [0, 20], ids=["no states", "some states"])
def test_states_that_the_weighted_variables_define_are_not_hidden(encoding, states):
    problem = encode(random_network(Random(1), 30, 5), encoding)
    show = [*(x for x in problem.weights if x > 0), *range(1, 3 * states, 3)]
    projected = shuffled(showing(problem, show), Random(0))
    assert not recovered(projected).hidden.any()
    assert by_tables(projected) == (1, True)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("task", ["wmc", "pwmc"])
def test_disturbed_network_agrees_with_the_search(encoding, task, vector_path):
    """With evidence, further clauses, any weights on any variables, and any show set."""
    for seed in range(25):
        rng = Random(seed)
        problem = encode(random_network(rng, 3, 3), encoding)
        variables = range(1, problem.num_variables + 1)
        literals = [sign * v for v in variables for sign in (1, -1)]
        extra = [rng.sample(literals, rng.randint(1, 3)) for _ in range(rng.choice((0, 1, 3)))]
        odd = (0, -1, Fraction(2, 3), "1e-300", "0.5-2i" if seed % 3 == 0 else 5)
        weights = problem.weights | {x: rng.choice(odd) for x in rng.sample(literals, seed % 8)}
        share = rng.choice((0.3, 0.9, 0.97))
        show = [v for v in variables if rng.random() < share] if task == "pwmc" else None
        problem = bpe.Problem(
            [*problem.clauses, *extra], len(variables), show=show, weights=weights
        )
        expected = bpe.count(problem, engine="components", preprocess=False)
        for each in (problem, shuffled(problem, rng)):
            network = recovered(each)
            planner = Planner(network, True, budget := bpe.Budget(jobs=1))
            greedy = partial(decompose, seconds=0, budget=budget)
            planner.add_order(hidden_first(network.graph, network.hidden, greedy, budget))
            assert walk(network, planner.plan) == (expected.value, expected.satisfiable), seed


def test_group_of_many_states():
    even = [Fraction(1, 100)] * 100
    nodes = [Node(range(1, 101), {(): even})]
    nodes.append(Node(range(101, 201), {(state,): even for state in range(1, 101)}))
    for encoding in ("cells", "coins"):
        assert by_tables(shuffled(encode(nodes, encoding), Random(0))) == (1, True)


def test_many_weighted_leaves_on_one_hub():
    leaves = range(2, 3002)
    weights = {v: Fraction(v, 7919) for v in leaves} | {-v: 1 for v in leaves}
    problem = bpe.Problem(([1, v] for v in leaves), weights=weights)
    assert by_tables(problem).value == bpe.count(problem, engine="components").value


def test_auto_counts_a_network_by_tables_under_assumptions():
    nodes = random_network(Random(2), 60, 6, reach=5)
    problem, last = encode(nodes, "cells"), nodes[-1].states
    results = [bpe.count(problem, assume=[state], digits=15, jobs=1) for state in last]
    assert {result.engine for result in results if result.value} == {"tables"}
    assert abs(sum(result.value for result in results) - 1) < Fraction(1, 10**15)
