"""Added variables keep the count, the proof and lifting."""

import io
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter import catalog
from counter.catalog import On
from preproc import addition, pipeline
from preproc.bipartition import reopen
from preproc.options import Options
from preproc.output.assembly import Layout, assemble
from preproc.pipeline import Pipeline
from preproc.proof.log import ProofLog
from preproc.simplification import subsume
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.bpe.plans.test_asking import (
    assert_best,
    assert_marginals,
    assert_samples,
    marginals_by_brute_force,
)
from tests.made_up_methods import Fixed, change_rows, made_up_row
from tests.support import assert_sound, parse, side_by_side


def dense_in_binary_clauses(seed, task):
    rng, other = Random(seed), random_problem(seed, task, 13)
    literals = [rng.choice((v, -v)) for v in rng.sample(range(1, 14), 13)]
    pairs = [[x, y] for x, y in combinations(literals[:12], 2) if rng.random() < 0.95]
    clauses = [*pairs, [-x for x in literals[8:]]]
    return bpe.Problem(clauses, 13, show=other.show, weights=other.weights)


@pytest.mark.parametrize("task", TASKS)
def test_count_proof_and_lifting_hold(monkeypatch, task):
    monkeypatch.setattr(addition, "_LEAST_GAIN", 0)
    monkeypatch.setattr(addition, "_MOST_LEFT", 1)
    for seed in range(25):
        problem, budget = dense_in_binary_clauses(seed, task), bpe.Budget()
        residual = Residual(problem, budget, journal=ProofLog(problem, budget))
        addition.add_variables(residual, budget)
        assert residual.num_variables > 13
        assert_sound(residual)
        reduced = assemble(residual, Layout())
        assert max(reduced.variable_map) <= 13
        assert bpe.verify(problem, parse(reduced.to_dimacs()), residual.journal.finish(reduced))
        reduced.write_map(record := io.BytesIO())
        lifted = bpe.lift(io.BytesIO(record.getvalue()), bpe.enumerate(reduced), expand=True)
        models = [tuple(model) for model in lifted]
        assert len(set(models)) == len(models) == len(brute_force.models(problem))


def test_pairwise_at_most_one_shrinks_unless_the_numbering_is_kept():
    problem = bpe.Problem([[-x, -y] for x, y in combinations(range(1, 101), 2)])
    reduced = bpe.preprocess(problem)
    assert reduced.size.literals < problem.size.literals / 5
    assert bpe.count(reduced).value == 101
    assert bpe.preprocess(problem, keep_numbering=True).num_variables == 100


@pytest.mark.parametrize("task", TASKS)
def test_every_question_holds_with_added_variables(monkeypatch, task):
    monkeypatch.setattr(addition, "_LEAST_GAIN", 0)
    monkeypatch.setattr(addition, "_MOST_LEFT", 1)
    only_adding = Pipeline([subsume], [], [], adding=[addition.add_variables])
    monkeypatch.setattr(pipeline, "_pipeline", lambda _: only_adding)
    waits = {"preprocessing": 0, "addition": 0, "components": 10**9}
    change_rows(monkeypatch, lambda r: r.name in waits and r._replace(wait=waits[r.name]))
    for seed in range(15):
        problem, certificate = dense_in_binary_clauses(seed, task), io.BytesIO()
        assert bpe.count(problem, proof=certificate).value == brute_force.count(problem)
        assert bpe.verify(problem, proof=certificate.getvalue())
        assert b"extend" in certificate.getvalue()
        assert_marginals(problem, marginals_by_brute_force(problem))
        if min((problem.weights or {0: 0}).values()) >= 0:
            assert_best(problem, 4)
            assert_samples(problem, seed)


@pytest.mark.parametrize("task", TASKS)
def test_all_passes_can_run_again_after_variables_were_added(monkeypatch, task):
    monkeypatch.setattr(addition, "_LEAST_GAIN", 0)
    monkeypatch.setattr(addition, "_MOST_LEFT", 1)
    for seed in range(25):
        problem, budget = dense_in_binary_clauses(seed, task), bpe.Budget()
        residual = Residual(problem, budget, journal=ProofLog(problem, budget))
        addition.add_variables(residual, budget)
        reopen(residual, budget)
        pipeline.reduce(residual, Options(), budget, may_add_variables=True)
        assert_sound(residual)
        reduced = assemble(residual, Layout())
        assert bpe.verify(problem, reduced, residual.journal.finish(reduced)), seed


def test_search_goes_on_with_added_variables_and_diagrams_without(monkeypatch):
    seen = []

    def watching(on):
        def start(part, budget):
            seen.append((on, part.residual.num_variables))
            return Fixed(budget)

        return made_up_row("watching", on, start, wait=10**9)._replace(
            questions=["count"], engines=["auto"]
        )

    rows = [r for r in catalog.CATALOG if r.name in ("preprocessing", "addition")]
    rows += [r._replace(wait=10**8) for r in catalog.CATALOG if r.name == "components"]
    monkeypatch.setattr(catalog, "CATALOG", [*rows, watching(On.LATEST), watching(On.PLAIN)])
    problem = bpe.Problem(combinations(range(-60, 0), 2))
    assert bpe.count(problem, jobs=1).value == 61
    assert (On.LATEST, bpe.preprocess(problem).num_variables) in seen
    assert {total for on, total in seen if on is On.PLAIN} == {60}


def test_copies_of_a_part_get_their_answers_with_added_variables(monkeypatch):
    waits = {"preprocessing": 0, "addition": 0, "components": 10**9}
    change_rows(monkeypatch, lambda r: r.name in waits and r._replace(wait=waits[r.name]))
    problem = side_by_side([bpe.Problem(combinations(range(-50, 0), 2))] * 2)
    assert set(bpe.marginals(problem).values()) == {Fraction(1, 51)}
    for model in bpe.sample(problem, 20, seed=1):
        assert bpe.count(problem, assume=model).value == 1
