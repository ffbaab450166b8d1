"""Counting beside preprocessing, and `cubes` beside the search."""

import threading

import pytest

import bpe
from counter import schedule
from counter.schedule import Round
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import hard_to_count


@pytest.mark.parametrize("task", TASKS)
def test_count_beside_preprocessing_matches_brute_force(task, monkeypatch):
    monkeypatch.setattr(schedule, "GLANCE", Round(0, 0))
    for seed in range(60):
        problem = random_problem(seed, task, 14)
        result = bpe.count(problem, jobs=2 + seed % 2)
        assert result.value == brute_force.count(problem), seed
        assert result.satisfiable == bool(brute_force.models(problem)), seed


@pytest.mark.parametrize("show", [None, range(1, 300)])
def test_interrupt_leaves_no_search_running(show):
    class Impatient(bpe.Progress):
        def advance(self, share):
            assert threading.current_thread() is threading.main_thread()
            if budget.elapsed > 1.5:
                raise KeyboardInterrupt

    budget = bpe.Budget(jobs=2, progress=Impatient())
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        bpe.count(bpe.Problem(hard_to_count().clauses, show=show), budget=budget)
    for thread in set(threading.enumerate()) - before:
        thread.join(10)  # A decomposition cannot be stopped, but has a bound of its own.
        assert not thread.is_alive()
