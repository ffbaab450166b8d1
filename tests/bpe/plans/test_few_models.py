import pytest

import bpe
from bpe.plans import few_models
from bpe_core.residual import Residual
from scripts.generators import colourings
from scripts.generators.random_problems import TASKS, random_problem
from tests.support import assert_sound


@pytest.mark.parametrize("task", TASKS)
def test_listed_models_keep_the_count(monkeypatch, task):
    monkeypatch.setattr(few_models, "_LEAST_VARIABLES", 1)
    shrunk = 0
    for seed in range(150):
        problem = random_problem(seed, task)
        residual = Residual(problem, budget := bpe.Budget(jobs=1), (1,) * (seed % 2))
        before = residual.size
        few_models.list_by_domains(residual, budget)
        assert_sound(residual)
        shrunk += residual.size != before
    assert shrunk > 3


def test_puzzle_shrinks_with_a_proof_where_sat_solvers_give_up(monkeypatch):
    monkeypatch.setattr("preproc.pipeline.fix_backbone", lambda residual, budget: None)
    edges = [(a, b) for a in range(40) for b in range(a + 1, min(a + 4, 40))]
    problem, notes = colourings.one_hot(40, edges, 4), []

    class Notes(bpe.Progress):
        note = notes.append

    reduced = bpe.preprocess(problem, proof=True, budget=bpe.Budget(progress=Notes()))
    (after,) = (note for note in notes if note.startswith("list by domains"))
    assert int(after.split()[3]) < 20
    assert bpe.verify(problem, reduced, reduced.proof)
    assert bpe.count(reduced).value == 24
