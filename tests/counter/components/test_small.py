"""The search on bit sets, on every vector path that the processor has."""

from fractions import Fraction
from itertools import combinations, pairwise
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.runtime import vectors
from counter.components.search import ComponentCounter, SearchLimits, SmallLimits, may_round
from counter.decomposition import Decomposition
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.counter.components.test_components import ALONE, Notes, search

LIMITS = {
    "usual": SmallLimits(),
    "search alone": SmallLimits(table_entries=0, lane_variables=0),
    "few entries": SmallLimits(table_entries=40, lane_variables=0),
    "lanes": SmallLimits(table_entries=0),
    "few lanes": SmallLimits(table_entries=0, lane_variables=3),
    "forgetful": SmallLimits(table_entries=0, lane_variables=0, cache_bytes=300),
    "giving up": SmallLimits(table_entries=0, most_ticks=150),
}


def small(problem, limits="usual", **options):
    return search(problem, SearchLimits(small=LIMITS[limits]), **options)


@pytest.mark.parametrize("task", TASKS)
def test_count_and_status_match_brute_force(task, vector_path):
    for seed in range(100):
        problem = random_problem(seed, task, 15)
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        for name in LIMITS:
            assert small(problem, name, defined=seed % 2) == expected, (seed, name)


@pytest.mark.parametrize("task", TASKS)
def test_clause_sets_of_every_width_agree_with_the_large_search(task, vector_path):
    for variables, clauses in ((30, 60), (34, 120), (48, 190), (64, 192), (64, 256), (70, 280)):
        rng = Random(variables)
        show = rng.sample(range(1, variables + 1), 14) if "p" in task else None
        literals = [sign * v for v in range(1, variables + 1, 2) for sign in (1, -1)]
        weights = {x: Fraction(rng.randint(-(10**12), 10**25), 7) for x in literals}
        rows = uniform_cnf(variables, clauses).clauses
        problem = bpe.Problem(rows, show=show, weights=weights if "w" in task else None)
        expected = search(problem)
        assert all(small(problem, name) == expected for name in LIMITS), variables


def assert_rounds_closely(problem, expected, **options):
    for name, limits in LIMITS.items():
        found = search(problem, SearchLimits(small=limits._replace(rounds=True)), **options)
        assert found.satisfiable == expected[1], name
        assert abs(found.value - expected[0]) * 2**92 <= problem.num_variables * expected[0], name


@pytest.mark.parametrize("task", ["wmc", "pwmc"])
def test_rounded_count_is_within_its_bound_of_brute_force(task, vector_path):
    for seed in range(60):
        problem = random_problem(seed, task, 15, positive_weights=True)
        longer = {x: w * Fraction(10**30 + abs(x), 10**30) for x, w in problem.weights.items()}
        problem = bpe.Problem(
            problem.clauses, problem.num_variables, show=problem.show, weights=longer
        )
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        assert_rounds_closely(problem, expected, defined=seed % 2)


@pytest.mark.parametrize("task", ["wmc", "pwmc"])
def test_rounded_count_is_within_its_bound_of_the_large_search(task, vector_path):
    for variables, clauses in ((30, 60), (48, 190), (64, 256), (70, 280)):
        rng = Random(variables)
        show = rng.sample(range(1, variables + 1), variables - 9) if "p" in task else None
        literals = [sign * v for v in range(1, variables + 1) if v % 5 for sign in (1, -1)]
        weights = {x: Fraction(rng.randint(10**22, 10**25), 7) for x in literals}
        problem = bpe.Problem(uniform_cnf(variables, clauses).clauses, show=show, weights=weights)
        assert_rounds_closely(problem, search(problem))


@pytest.mark.parametrize(
    ("weight", "error_bits", "expected"),
    [
        ("0.3", -77, True),
        ("0.3", -95, False),
        ("1e-300", -77, False),
        ("1e300", -77, False),
        (0, -77, False),
        ("-0.3", -77, False),
        ("1+i", -77, False),
    ],
)
def test_search_rounds_only_where_its_bound_holds(weight, error_bits, expected):
    residual = Residual(bpe.Problem([[1, 2], [-1, 3]], weights={1: weight, -1: 1}), bpe.Budget())
    assert may_round(residual, error_bits) == expected


@pytest.mark.parametrize("length", [33, 36, 38, 39, 40, 41, 64])
def test_count_too_large_for_a_float_or_a_double_is_exact(length, vector_path):
    """Each three neighbours have a true one."""
    counts = [1, 2, 4]
    while len(counts) <= length:
        counts.append(sum(counts[-3:]))
    assert small(bpe.Problem(range(v, v + 3) for v in range(1, length - 1))).value == counts[-1]


def test_count_may_fill_a_word(vector_path):
    halves = [[*range(1, 33), 33], range(33, 65), [-x for x in range(1, 65)]]
    assert small(bpe.Problem(halves)).value == 2**64 - 2**31 - 2**32
    sparse = bpe.Problem(range(a, b + 1) for a, b in pairwise(range(1, 65, 7)))
    assert small(sparse) == search(sparse)
    assert small(sparse).value > 2**63


def test_component_with_too_many_clauses_is_left_to_the_large_search():
    assert small(bpe.Problem(combinations(range(1, 41), 2))).value == 41


def test_narrow_formula_with_weights_and_hidden_variables_is_left_to_the_large_search():
    def statistics(limits):
        notes = Notes()
        budget = bpe.Budget(jobs=1, progress=notes)
        rows = (range(v, v + 3) for v in range(1, 29))
        residual = Residual(bpe.Problem(rows, show=range(1, 25), weights={1: 3}), budget)
        tree = Decomposition(2, lambda: list(range(1, 31)))
        return ComponentCounter(residual, tree, budget, limits).run(10**9), notes.lines

    assert statistics(SearchLimits()) == statistics(ALONE)


def test_unknown_vector_path_is_refused(monkeypatch):
    monkeypatch.setenv(vectors.VARIABLE, "sse")
    with pytest.raises(bpe.InputError, match="portable, avx2, avx512"):
        bpe.count(uniform_cnf(20, 40), preprocess=False)
