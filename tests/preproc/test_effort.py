"""Effort, cores and the stronger solver change how far preprocessing gets, never the count."""

from functools import partial

import numpy as np
import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.sat import StrongSolver
from bpe_core.scheduling.method import to_end as finish
from preproc import backbone, effort, halves, listing, pipeline
from preproc.options import Options
from preproc.passes import run_passes
from scripts.generators import narrow
from scripts.generators.gates import TseitinBuilder
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import GATE, assert_sound, clauses_problem, run_bpe, run_pass


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("most_models", [0, 3, 256])
def test_what_minisat_gives_up_on_is_settled_soundly(monkeypatch, task, most_models):
    def find_nothing(self, ticks):
        yield
        return [], self._candidates

    monkeypatch.setattr(backbone._Backbone, "find", find_nothing)
    monkeypatch.setattr(effort, "LISTED_MODELS", most_models)
    shrunk = 0
    for seed in range(60):
        problem = random_problem(seed, task)
        residual = Residual(problem, bpe.Budget())
        before = residual.num_variables
        run_pass(backbone.fix_backbone, residual, bpe.Budget())
        assert_sound(residual)
        shrunk += residual.num_variables < before
        reduced = bpe.preprocess(problem, proof=True, protect=[1] if seed % 2 else [], jobs=1)
        assert bpe.verify(problem, reduced, reduced.proof), seed
    assert shrunk


def test_formula_with_two_hard_models_is_left_without_a_clause(monkeypatch):
    monkeypatch.setattr(effort, "FIRST_MODEL_CONFLICTS", 1)
    circuit = TseitinBuilder()
    a, b = ([circuit.variable() for _ in range(9)] for _ in "ab")
    bits = circuit.multiply(a, b)
    units = [[x if 383 * 499 >> place & 1 else -x] for place, x in enumerate(bits)]
    residual = Residual(bpe.Problem([*circuit.clauses, *units]), bpe.Budget())
    run_pass(backbone.fix_backbone, residual, bpe.Budget())
    assert (residual.num_variables, residual.outside_factor()) == (0, 2)


def test_a_dear_first_model_leaves_the_backbone_its_allowance(monkeypatch):
    allowances = []

    def find(self, ticks):
        allowances.append(self._solver.ticks - self._solver.spent)
        yield
        return [], self._candidates & False

    monkeypatch.setattr(backbone._Backbone, "find", find)
    residual = Residual(uniform_cnf(150, 600), budget := bpe.Budget())
    run_pass(backbone.fix_backbone, residual, budget)
    assert allowances[0] > effort.BACKBONE.of(residual, budget)


def test_a_list_of_models_goes_on_while_it_grows():
    clauses = uniform_cnf(100, 425, seed=10).clauses

    def listed(ticks):
        with StrongSolver(clauses, budget := bpe.Budget()) as solver:
            found = []

            def run(*_):
                found.extend((yield from listing._list_models(solver, kept, 256, ticks)))

            run_pass(run, None, budget)
            return found[1], solver.spent

    kept = np.arange(100) < 30
    is_complete, needed = listed(10**12)
    assert is_complete
    assert listed(needed // 4)[0]
    assert not listed(needed // 100)[0]


@pytest.mark.parametrize("task", ["mc", "pmc"])
def test_halves_list_each_model_once(task):
    for seed in range(60):
        residual = Residual(random_problem(seed, task, 8), budget := bpe.Budget(jobs=1))
        if residual.support.any():
            rows = finish(halves.list_by_halves(residual.clauses, residual.support, budget))
            shown = np.flatnonzero(residual.support) + 1
            found = [
                brute_force.as_row(np.where(row[shown - 1], shown, -shown).tolist()) for row in rows
            ]
            assert sorted(found) == sorted(brute_force.models(clauses_problem(residual))), seed


def test_list_that_stalls_at_few_models_is_finished_alike_on_any_cores(monkeypatch):
    monkeypatch.setattr(effort, "FIRST_MODEL_CONFLICTS", 1)
    monkeypatch.setattr(effort, "LISTING", effort.Allowance(1, 0))
    circuit = TseitinBuilder()
    bits = circuit.multiply(*([circuit.variable() for _ in range(11)] for _ in "ab"))
    units = [[x if 1531 * 1999 >> place & 1 else -x] for place, x in enumerate(bits)]

    def after_backbone(jobs):
        residual = Residual(bpe.Problem([*circuit.clauses, *units]), bpe.Budget())
        run_pass(backbone.fix_backbone, residual, bpe.Budget(jobs=jobs))
        return residual.num_variables, residual.outside_factor(), residual.all_free().tolist()

    assert after_backbone(1)[:2] == (0, 2)
    assert after_backbone(1) == after_backbone(2)
    monkeypatch.setattr(effort, "HALF_OF_FEW_MODELS", 1)
    assert after_backbone(1)[0] == after_backbone(2)[0] > 100


@pytest.mark.parametrize(("settled", "most"), [(255, 256), (256, 0)])
def test_models_are_not_listed_once_there_are_known_to_be_too_many(monkeypatch, settled, most):
    asked, real = [], listing._list_models
    monkeypatch.setattr(listing, "_list_models", lambda *x: asked.append(x[2]) or real(*x))
    residual = Residual(narrow.generate("chain", 300), bpe.Budget())
    residual.settled[:settled] = True
    run_pass(partial(listing.settle_by_listing, doubtful=residual.support), residual, bpe.Budget())
    assert asked == [most]


@pytest.mark.parametrize("task", TASKS)
def test_passes_leave_a_sound_formula_wherever_they_pause(task):
    for seed in range(12):
        residual = Residual(random_problem(seed, task, 10), budget := bpe.Budget(jobs=1))
        for passes in pipeline.stages(Options()):
            for _ in run_passes(passes, residual, budget):
                assert_sound(residual)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("scale", [1e-9, 1e-5, 1e6])
def test_any_effort_keeps_the_count(task, scale):
    for seed in range(25):
        problem = random_problem(seed, task)
        reduced = bpe.preprocess(problem, effort=scale, proof=True)
        assert brute_force.count(reduced) == brute_force.count(problem), seed
        assert bpe.verify(problem, reduced, reduced.proof), seed


def test_more_effort_leaves_less():
    problem = uniform_cnf(120, 470, seed=2)
    little, much = (bpe.preprocess(problem, effort=scale).size for scale in (1e-5, 1))
    assert much.literals < little.literals


def test_bytes_do_not_depend_on_the_cores():
    for seed in range(12):
        problem = random_problem(seed, TASKS[seed % 4], 150)
        one, two = (bpe.preprocess(problem, jobs=jobs, proof=True) for jobs in (1, 2))
        assert (one.to_dimacs(), one.proof) == (two.to_dimacs(), two.proof)


def test_time_limit_ends_the_listing_with_a_sound_result():
    problem = pigeonhole(13)
    reduced = bpe.preprocess(problem, effort=1000, jobs=2, timeout=1.5, proof=True)
    assert not reduced.complete
    assert bpe.verify(problem, reduced, reduced.proof)


@pytest.mark.parametrize("scale", [0, -1, float("nan"), float("inf"), "2", None])
def test_bad_effort_is_refused(scale):
    with pytest.raises(bpe.InputError, match="effort"):
        bpe.preprocess([[1]], effort=scale)


@pytest.mark.parametrize("command", ["preprocess", "count", "support"])
def test_commands_take_an_effort(command):
    assert run_bpe(command, "--effort", "2.5", stdin=GATE).returncode == 0
    assert run_bpe(command, "--effort", "nan", stdin=GATE).returncode == 2
