"""Gaussian elimination: against the truth table, the checker, and ranks."""

import io
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.sat import SatSolver
from preproc import effort
from preproc.output.assembly import Layout, assemble
from preproc.output.pivots import Pivots
from preproc.parities import eliminate_parities
from preproc.proof.log import ProofLog
from scripts.generators.linear import random_rows, rank, system
from scripts.generators.random_problems import TASKS, shuffled
from scripts.oracles import brute_force
from tests.support import assert_sound


def clauses_of(row):
    signs = (x for x in product((1, -1), repeat=len(row)) if x.count(-1) % 2 == 0)
    return [[sign * literal for sign, literal in zip(x, row, strict=True)] for x in signs]


def small_system(seed, task):
    """With other clauses, with weights of every kind, and not always with a model."""
    rng = Random(seed)
    variables = range(1, (total := rng.randint(5, 11)) + 1)

    def literals(size):
        return [rng.choice((v, -v)) for v in rng.sample(variables, size)]

    rows = [literals(rng.randint(2, 5)) for _ in range(rng.randint(1, total))]
    clauses = [clause for row in rows for clause in clauses_of(row)[rng.random() < 0.1 :]]
    clauses += [literals(3) for _ in range(rng.choice((0, 0, 1, 3)))]
    show = rng.sample(variables, rng.randint(1, total)) if task.startswith("p") else None
    weights = {}
    for v in show or variables:
        weights[v] = Fraction(rng.randint(-1, 4), 3)
        weights[-v] = weights[v] if rng.random() < 0.8 else Fraction(rng.randint(0, 4), 5)
    return bpe.Problem(clauses, total, show=show, weights=weights if "w" in task else None)


def satisfies(model, rows):
    true = set(model)
    return all(len(true.intersection(row)) % 2 for row in rows)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("ticks", [10**9, 600])
def test_pass_keeps_the_count_and_its_proof_holds(monkeypatch, task, ticks):
    monkeypatch.setattr(effort, "PARITIES", effort.Allowance(ticks, 0))
    changed, budget = 0, bpe.Budget()
    for seed in range(150):
        problem = small_system(seed, task)
        residual = Residual(problem, budget, (), ProofLog(problem, budget))
        before = residual.size, residual.support.sum()
        eliminate_parities(residual, budget, defines_all=seed % 2 == 1)
        changed += before != (residual.size, residual.support.sum())
        assert_sound(residual)
        reduced = assemble(residual, Layout())
        verdict = bpe.verify(problem, reduced, residual.journal.finish(reduced))
        assert verdict, (seed, verdict.reason)
    assert changed > 50


@pytest.mark.parametrize("task", TASKS)
def test_protected_variables_keep_their_counts_and_models_lift(task):
    for seed in range(40):
        problem = small_system(seed, task)
        shown = brute_force.shown_variables(problem)
        reduced = bpe.preprocess(problem, protect=shown[:2])
        for cube in ([], shown[:1], [-v for v in shown[:2]]):
            assert bpe.count(reduced, assume=cube).value == brute_force.count(
                problem.assuming(cube)
            )
        lifted = reduced.lift(bpe.enumerate(reduced), expand=True)
        assert sorted(map(brute_force.as_row, lifted)) == sorted(brute_force.models(problem)), seed


@pytest.mark.parametrize("shape", [(60, 30, 30), (200, 190, 5), (120, 130, 4), (3000, 2500, 5, 30)])
@pytest.mark.parametrize("form", ["lines", "shuffled clauses"])
def test_count_of_a_pure_system_is_a_rank_and_is_certified(shape, form):
    rng = Random(1)
    rows = random_rows(rng, *shape)
    problem, certificate = system(shape[0], rows), io.BytesIO()
    if form != "lines":
        problem = shuffled(problem, rng)
    expected = 2 ** (shape[0] - rank(rows))
    assert bpe.count(problem, proof=certificate, timeout=60).value == expected
    assert bpe.verify(problem, proof=certificate.getvalue(), timeout=60).count.value == expected
    assert max(bpe.preprocess(problem).clauses.sizes) == 1


def test_system_without_a_solution_is_refuted_and_certified():
    rows = random_rows(Random(2), 80, 100, 6)
    rows[0][0] *= -1
    problem, certificate = system(80, rows), io.BytesIO()
    assert not bpe.count(problem, proof=certificate, timeout=60).satisfiable
    assert bpe.verify(problem, proof=certificate.getvalue(), timeout=60).count.value == 0


@pytest.mark.parametrize("shown", [150, 100])
def test_every_question_is_answered_on_a_dense_system(shown):
    rows = random_rows(Random(3), 150, 70, 20)
    rows += [[1, 2, 3, 4, 5, 6, 7], [-2, 3, 4, 5, 6, 7]]
    whole, limits = system(150, rows), {"timeout": 60}
    problem = bpe.Problem(whole.clauses, whole.num_variables, show=range(1, shown + 1))
    marginals = bpe.marginals(problem, **limits)
    assert (marginals[1], set(marginals.values())) == (1, {1, Fraction(1, 2)})
    reduced = bpe.preprocess(problem)
    models = [
        *bpe.sample(problem, 5, seed=1, **limits),
        *(best.model for best in bpe.best(problem, 2, **limits)),
        *reduced.lift(bpe.sample(reduced, 3, seed=1)),
    ]
    assert len({tuple(model) for model in models}) > 6
    for model in models:
        assert bpe.count(whole, assume=model, **limits).satisfiable
        assert shown < 150 or satisfies(model, rows)


def test_pivots_that_other_clauses_hold_are_defined():
    rng = Random(4)
    rows, clauses = random_rows(rng, 100, 80, 10), random_rows(rng, 100, 100, 4)
    assert len(bpe.support(system(100, rows, clauses), timeout=60)) <= 100 - rank(rows)


def test_proof_for_one_long_line_is_verified():
    problem, proof = system(20_000, [range(1, 20_001)]), io.BytesIO()
    reduced = bpe.preprocess(problem, proof=True)
    reduced.write_proof(proof)
    assert bpe.verify(problem, reduced, proof.getvalue(), timeout=60)


def test_short_rows_are_not_replaced_by_a_long_one():
    clauses = [*clauses_of([1, 2, 3]), *clauses_of([1, 4, 5]), [2, 3, 4, 5]]
    residual = Residual(bpe.Problem(clauses), bpe.Budget())
    eliminate_parities(residual, bpe.Budget())
    assert (list(residual.clauses), residual.support.all()) == (clauses, True)


ROWS = [[1, 2, 3], [3, 4, 5], [-5, 6, 7]]


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        ("d 1 2 0, - 1 2 3 0", {}, "variable 2 is not defined"),
        ("d 1 0, - 1 2 3 0", {"show": [1, 2]}, "variable 1 is not defined"),
        ("d 3 0, x 1 2 3 0", {"show": [1, 2]}, "only a counted variable"),
        ("d 1 0, - 1 2 3 0", {"weights": {1: 2, -1: 3}}, "weights of variable 1 differ"),
        ("d 1 0, - -1 2 3 0", {}, "not in the formula"),
        ("d 1 0, x 1 2 4 0", {}, "not in the formula"),
        ("d 1 0, x 1 2 3 0, - 1 2 3 0", {}, "not in the formula"),
        ("- 1 2 3 0", {}, "say more than"),
        ("d 3 0, - 1 2 3 0, - 3 4 5 0", {}, "say more than"),
        ("d 5 0, - 3 4 5 0", {}, "say more than"),
        ("d 3 0, - 1 2 3 0, - 3 4 5 0, + 1 2 4 5 0", {}, "no sum of the old"),
        ("x 1 2 3 0, + 0", {}, "no sum of the old"),
        ("x 1 2 3 0, + 1 1 1 2 3 0", {}, "each once"),
    ],
)
def test_forged_step_is_refused(lines, options, cause):
    problem = bpe.Problem([clause for row in ROWS for clause in clauses_of(row)], **options)
    proof = "\n".join(["bpe-proof 3", "parities", *lines.split(", "), "rename 0", ""])
    assert cause in bpe.verify(problem, problem, proof.encode()).reason


def test_pivots_extend_just_the_assignments_that_have_a_model():
    solved = 0
    for seed in range(60):
        problem, budget = small_system(seed, "mc"), bpe.Budget()
        given = np.arange(1, 1 + seed % 4, dtype=np.int32)
        pivots = Pivots(problem.clauses, problem.num_variables, given, budget)
        solved += len(pivots.known) > len(given)
        rows = np.array(list(product((False, True), repeat=len(given))), dtype=np.bool_)
        with SatSolver(problem.clauses, budget) as old, SatSolver(pivots.clauses, budget) as new:
            for values in pivots.extend(rows):
                literals = np.where(values, pivots.known, -pivots.known).tolist()
                assert new.solve(literals) == old.solve(literals[: len(given)]), seed
    assert solved > 10
