import os
import signal
import threading
from functools import partial

import pytest

import bpe
from bpe_core.sat import SatSolver, StrongSolver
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


def test_strong_solver_keeps_to_limits_and_leaves_signals_and_threads_alone(request):
    handler, threads = signal.default_int_handler, set(threading.enumerate())
    request.addfinalizer(
        partial(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handler))
    )
    clauses = pigeonhole(12).clauses
    with StrongSolver(clauses, bpe.Budget(), ticks=1e6) as solver:
        assert (solver.solve([], 10), solver.solve(), solver.exhausted) == (None, None, True)
    with pytest.raises(bpe.TimeLimitError), StrongSolver(clauses, bpe.Budget(0.2)) as solver:
        solver.solve()
    press = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    press.start()
    with pytest.raises(KeyboardInterrupt), StrongSolver(clauses, bpe.Budget(60)) as solver:
        solver.solve()
    press.join()
    assert signal.getsignal(signal.SIGINT) == handler
    assert set(threading.enumerate()) <= threads


def test_strong_solver_stops_eliminating_among_many_long_clauses(monkeypatch):
    settings = []
    monkeypatch.setattr("pysat.solvers.Cadical195.configure", lambda _, x: settings.append(x))
    with StrongSolver(pigeonhole(3).clauses, bpe.Budget()) as solver:
        solver.add(range(1, 200))
        assert not settings
        solver.add(range(1, 3000))
    assert settings == [{"elim": 0}]
