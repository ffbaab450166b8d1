import threading

import pytest

import bpe
from bpe_core.sat import SatSolver
from scripts.generators.pigeonhole import pigeonhole


@pytest.mark.parametrize("max_conflicts", [None, 10**9])
def test_time_limit_ends_a_slice_however_long_it_is(monkeypatch, max_conflicts):
    monkeypatch.setattr("bpe_core.sat._TICKS_PER_SLICE", 10**15)
    clauses = pigeonhole(10).clauses
    with pytest.raises(bpe.TimeLimitError), SatSolver(clauses, bpe.Budget(timeout=0.2)) as solver:
        solver.solve([], max_conflicts)


def test_solver_that_ends_in_time_leaves_no_thread(monkeypatch):
    monkeypatch.setattr("bpe_core.sat._ALARM_SECONDS", 1000)
    before = set(threading.enumerate())
    with SatSolver(pigeonhole(3).clauses, bpe.Budget(timeout=100)) as solver:
        assert solver.solve() is False
    assert set(threading.enumerate()) <= before
