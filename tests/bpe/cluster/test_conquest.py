"""Pieces add up exactly, in whatever order and with whatever failures their jobs end."""

from concurrent.futures import Future
from contextlib import nullcontext
from fractions import Fraction
from random import Random

import pytest

import bpe
from bpe.cluster import conquest
from bpe.cluster.pieces import CountPiece, CutPiece, Piece
from bpe.jobs.job import CrashError, Outcome
from counter.tally import Tally
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force


class ScriptedPool:
    """Does the work in this process, and ends one job, picked at random, each time it is asked."""

    def __init__(self, seed, slots, failure=lambda work: None):
        self._rng, self._slots, self._failure = Random(seed), slots, failure
        self._pending, self.works = [], []

    @property
    def slots(self):
        self._pending = [(future, work) for future, work in self._pending if not future.done()]
        if self._pending:
            future, work = self._rng.choice(self._pending)
            error = self._failure(work)
            future.set_result(Outcome(None if error else next(work(bpe.Budget(jobs=1))), error))
        return self._slots

    def submit(self, job):
        self._pending.append((Future(), job.work))
        self.works.append(job.work)
        return self._pending[-1][0]

    def recuts(self):
        return sum(isinstance(work, CutPiece) and bool(work.cube) for work in self.works)


@pytest.fixture
def count_on(monkeypatch):
    monkeypatch.setattr(conquest, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(conquest, "_POLL_SECONDS", 0)
    monkeypatch.setattr("counter.components.subproblems._DECOMPOSITION_SECONDS", 0.001)

    def count_on(pool, problem, **options):
        monkeypatch.setattr(conquest, "connect", lambda address, progress: nullcontext(pool))
        return bpe.count(problem, cluster="scripted", timeout=60, **options)

    return count_on


@pytest.mark.parametrize("task", TASKS)
def test_count_matches_brute_force_however_pieces_race_their_parts(count_on, task):
    recuts = 0
    for seed in range(25):
        problem = random_problem(seed, task, 14)
        problem.multiplier = Fraction((1, 3, 0, 8)[seed % 4])
        pool = ScriptedPool(seed, (2, 3, 8)[seed % 3])
        result = count_on(pool, problem, preprocess=seed % 5 == 0)
        assert result.value == brute_force.count(problem), seed
        assert result.satisfiable == bool(brute_force.models(problem)), seed
        recuts += pool.recuts()
    assert recuts > 0


def test_piece_that_runs_out_of_memory_is_cut_and_one_that_crashes_is_retried(count_on):
    crashed = set()

    def failure(work):
        if isinstance(work, CountPiece) and len(work.cube) < 4:
            return bpe.MemoryLimitError("too large")
        if (type(work), work.cube) not in crashed:
            crashed.add((type(work), work.cube))
            return CrashError("once")
        return None

    problem, pool = uniform_cnf(16, 30), ScriptedPool(1, 1, failure)
    assert count_on(pool, problem, preprocess=False).value == brute_force.count(problem)
    assert pool.recuts() > 0


@pytest.mark.parametrize("error", [CrashError, bpe.MemoryLimitError, bpe.InputError])
def test_failure_that_stays_is_raised_and_never_taken_for_zero(count_on, error):
    pool = ScriptedPool(1, 2, lambda work: error("stays") if type(work) is CountPiece else None)
    with pytest.raises(error, match="stays"):
        count_on(pool, uniform_cnf(6, 10), preprocess=False)


def test_late_and_repeated_answers_change_nothing():
    root = Piece()
    left, right = root.cut([(1,), (-1,)])
    parts = left.cut([(2,), (-2,)])
    for piece, value in [(parts[0], 1), (parts[0], 1), (left, 3), (parts[1], 2), (left, 3)]:
        piece.settle(Tally(Fraction(value), True))
    assert (root.tally, root.progress) == (None, 0.5)
    right.settle(Tally(Fraction(-3), False))
    assert root.tally == (0, True)
