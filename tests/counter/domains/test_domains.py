import math
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter.domains import engine
from counter.domains.engine import Domains
from counter.options import SearchOptions
from counter.parts import Part
from preproc.gates import define_by_gates
from scripts.generators.colourings import binary, cycle, one_hot, random_matchings
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import hard_to_count, to_end


def start(problem, budget, engine="domains"):
    return Domains(Part(Residual(problem, budget)), SearchOptions(engine), budget)


def sampled(problem):
    domains = start(problem, bpe.Budget(jobs=1), "auto")
    while domains.remaining() is None:
        domains.step(1)
    return domains


def as_task(problem, task, rng):
    """With random signs, and the show set and weights of the task."""
    total = problem.num_variables
    images = [rng.choice((v, -v)) for v in range(1, total + 1)]
    clauses = [[images[x - 1] if x > 0 else -images[-x - 1] for x in c] for c in problem.clauses]
    shown = [v for v in range(1, total + 1) if task[0] != "p" or rng.random() < 0.6]
    weights = {s * v: Fraction(rng.randint(1, 9), 4) for v in shown for s in (1, -1)}
    return bpe.Problem(
        clauses,
        total,
        show=shown if task[0] == "p" else None,
        weights=weights if "w" in task else None,
    )


@pytest.mark.usefixtures("vector_path")
@pytest.mark.parametrize("task", TASKS)
def test_domains_match_brute_force(task, monkeypatch):
    for seed in range(90):
        monkeypatch.setattr(engine, "_SUBTREES", (1, 5, 100)[seed % 3])
        problem, budget = random_problem(seed, task, 14), bpe.Budget(jobs=1)
        domains = start(problem, budget)
        if seed % 2:
            define_by_gates(domains.residual, budget)
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        assert to_end(domains, (1, math.inf)[seed % 5 > 0]) == expected, seed


@pytest.mark.parametrize("task", TASKS)
def test_groups_under_further_clauses_match_brute_force(task):
    for seed in range(40):
        rng = Random(seed)
        encode, nodes, colours = rng.choice(
            [(one_hot, 4, 4), (one_hot, 5, 3), (binary, 7, 3), (binary, 5, 6), (binary, 3, 13)]
        )
        graph = encode(nodes, rng.sample([*combinations(range(nodes), 2)], nodes), colours)
        further = uniform_cnf(graph.num_variables, rng.randint(0, 5), seed, rng.randint(2, 7))
        problem = as_task(bpe.Problem([*graph.clauses, *further.clauses]), task, rng)
        result = bpe.count(problem, engine="domains", jobs=1)
        assert (result.value, result.engine) == (brute_force.count(problem), "domains"), seed


@pytest.mark.usefixtures("vector_path")
@pytest.mark.parametrize("colours", [7, 8, 15, 16, 31, 32, 63])
def test_every_width_of_lane_counts_a_triangle(colours):
    result = bpe.count(one_hot(3, cycle(3), colours), engine="domains", jobs=1)
    assert result.value == colours * (colours - 1) * (colours - 2)


@pytest.mark.usefixtures("vector_path")
@pytest.mark.parametrize("task", TASKS)
def test_sparse_rows_and_long_projections_agree_with_the_search(task):
    for problem in (uniform_cnf(110, 450, seed=3), one_hot(50, random_matchings(50, 5), 3)):
        own = as_task(problem, task, Random(1))
        expected = bpe.count(own, engine="components", preprocess=False).value
        assert bpe.count(own, engine="domains").value == expected != 0


def test_weights_that_cancel_leave_the_formula_satisfiable():
    problem = bpe.Problem([[1, 2], [-1, -2]], weights={1: Fraction(-1), -1: Fraction(1)})
    result = bpe.count(problem, engine="domains")
    assert (result.value, result.satisfiable) == (0, True)


def test_numbers_are_dropped_if_they_give_a_clause_too_many_values():
    problem = bpe.Problem([*binary(5, cycle(5), 16).clauses, range(1, 21)])
    # No two neighbours have the colour 0, so the further clause rules out nothing.
    assert bpe.count(problem, engine="domains").value == 15**5 - 15


def test_forecast_is_near_the_work():
    domains = sampled(binary(16, cycle(16), 3))
    before, foreseen = domains.budget.spent, domains.remaining()
    assert to_end(domains, 10**5) == (2**16 + 2, True)
    assert foreseen / 3 < domains.budget.spent - before < 3 * foreseen


def test_forecast_is_infinite_for_a_huge_tree_or_projections_past_the_memory(monkeypatch):
    assert sampled(binary(100, cycle(100), 3)).remaining() == math.inf
    projected = bpe.Problem(binary(20, cycle(20), 3).clauses, show=range(1, 36))
    assert sampled(projected).remaining() < math.inf
    monkeypatch.setattr(bpe.Budget, "spare_bytes", lambda _: 1_000_000)
    assert sampled(projected).remaining() == math.inf


@pytest.mark.parametrize("task", TASKS)
def test_one_large_subtree_pauses_when_its_ticks_are_spent(monkeypatch, task):
    monkeypatch.setattr(engine, "_SUBTREES", 1)
    problem = as_task(binary(12, cycle(12), 3), task, Random(3))
    domains, slices = start(problem, budget := bpe.Budget(jobs=1)), []
    domains.step(1)
    while (before := budget.spent) and (tally := domains.step(2000)) is None:
        slices.append(budget.spent - before)
    assert tally.value == bpe.count(problem, engine="components").value
    assert len(slices) > 10
    assert max(slices) < 2 * 2000


@pytest.mark.parametrize("task", TASKS)
def test_cores_share_the_subtrees(task):
    problem = as_task(binary(16, cycle(16), 3), task, Random(2))
    assert bpe.count(problem, engine="domains", jobs=3).value == bpe.count(problem, jobs=1).value


def test_progress_is_the_share_of_subtrees_done():
    budget, shares = bpe.Budget(jobs=1), []
    budget.progress.advance = shares.append
    assert to_end(start(binary(16, cycle(16), 3), budget))
    known = [share for share in shares if share]
    assert known == sorted(known)
    assert known[0] < 0.1 < 0.9 < known[-1] <= 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_domains_keep_to_the_time_limit(jobs):
    with pytest.raises(bpe.TimeLimitError):
        bpe.count(hard_to_count(), engine="domains", timeout=0.3, jobs=jobs)


@pytest.mark.parametrize(
    "clauses",
    [[range(1, 65)], [[v, v + 1] for v in range(1, 4002)], uniform_cnf(900, 8000).clauses],
)
def test_domains_refuse_what_does_not_fit(clauses):
    with pytest.raises(bpe.InputError, match="engine domains needs"):
        bpe.count(clauses, engine="domains")
