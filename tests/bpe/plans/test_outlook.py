"""What a count leaves at a limit."""

import io
import json
import math
import pickle
import signal
import subprocess
import time
from fractions import Fraction

import pytest

import bpe
from bpe.cli import display
from bpe.plans import counting
from bpe.plans.attempt import Attempt
from bpe.plans.outlook import Outlook
from bpe.plans.plan import Request
from bpe_core.numbers.rationals import log10
from bpe_core.residual import Residual
from counter.estimates import certain
from preproc.options import Options
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import BPE, hard_to_count, run_bpe, side_by_side


def assert_within(bounds, count, has_model):
    assert bounds.satisfiable in (None, has_model or None)
    assert bounds.log10_lower is None or bounds.log10_lower <= log10(count)
    assert bounds.log10_upper is None or log10(count) <= bounds.log10_upper


@pytest.mark.parametrize("widths", [(1,), (2, 3), (4, 20)])
@pytest.mark.parametrize("task", TASKS)
def test_bounds_hold_after_every_slice(task, widths, monkeypatch):
    monkeypatch.setattr(certain, "_WIDTHS", widths)
    monkeypatch.setattr(certain, "_WIDER", 0)
    monkeypatch.setattr("counter.parts._LEAST_PART", 3)
    for seed in range(25):
        pieces = [random_problem(seed + 99 * i, task, 12, positive_weights=True) for i in (0, 0, 1)]
        problem = side_by_side(pieces) if task != "mc" else pieces[0]
        counts = [brute_force.count(x) / x.multiplier for x in pieces if x.multiplier]
        count = math.prod(counts) if task != "mc" else brute_force.count(problem)
        if len(counts) < len(pieces):
            continue
        has_model = all(map(brute_force.models, pieces if task != "mc" else pieces[:1]))
        budget = bpe.Budget(jobs=1)
        residual = Residual(problem, budget)
        plan = counting.counting_plan(
            "count", Request(preprocessing=Options() if seed % 2 else None)
        )
        with Attempt(plan, residual, budget) as attempt:
            for _ in range(10**4):
                outlook = Outlook(residual, budget)
                outlook.watch(attempt)
                for seconds in (0, 60):
                    outlook.renew(seconds)
                    assert_within(outlook.bounds, count, has_model)
                if count and widths[-1] == 20:
                    assert outlook.bounds.log10_upper - outlook.bounds.log10_lower < 0.01
                if attempt.run(1):
                    break


@pytest.mark.parametrize("task", TASKS)
def test_bounds_of_dense_formulas_hold_at_narrow_widths(task, monkeypatch):
    monkeypatch.setattr(certain, "_WIDTHS", (3, 5))
    monkeypatch.setattr(certain, "_WIDER", 1)
    for seed in range(30):
        weights = {v: Fraction((v * seed) % 7, 3) for v in range(1, 10)} if "w" in task else None
        show = range(1, 10) if "p" in task else None
        problem = bpe.Problem(uniform_cnf(14, 40, seed).clauses, 14, show=show, weights=weights)
        outlook = Outlook(Residual(problem, bpe.Budget()), bpe.Budget())
        outlook.renew(60)
        assert_within(outlook.bounds, brute_force.count(problem), bool(brute_force.models(problem)))


def limit_of(problem, **options):
    with pytest.raises(bpe.LimitError) as caught:
        bpe.count(problem, **{"timeout": 1} | options)
    return pickle.loads(pickle.dumps(caught.value))


@pytest.mark.parametrize("options", [{}, {"engine": "dual"}, {"proof": io.BytesIO()}])
def test_error_at_the_time_limit_has_the_bounds(options):
    error = limit_of(hard_to_count(), **options)
    # Each of the 1,000 clauses leaves 7/8 of the 2^400 assignments, which is 10^62.4 in the mean.
    assert (error.satisfiable, error.log10_lower < 63, error.log10_upper > 60) == (True,) * 3
    assert f"between 10^{error.log10_lower} and 10^{error.log10_upper}" in str(error)


@pytest.mark.parametrize("weight", [-2, 1j])
def test_terms_that_may_cancel_leave_no_bounds_and_no_advice(weight):
    problem = hard_to_count().with_weights({1: weight, -1: 1})
    error = limit_of(problem)
    assert (error.satisfiable, error.log10_lower, error.log10_upper) == (True, None, None)
    assert "--approx" not in run_bpe("count", "--timeout=1", stdin=problem.to_dimacs()).stderr


def test_command_and_batch_give_the_bounds(tmp_path):
    hard_to_count().write(path := tmp_path / "hard.cnf")
    run = run_bpe("count", "--timeout=1", path)
    *head, last = run.stdout.splitlines()
    assert (run.returncode, head) == (3, ["s UNKNOWN", "c s type mc", "c o satisfiable"])
    assert last.startswith("c o log10-bounds ")
    fields = json.loads(run_bpe("count", "--timeout=1", "--json", path).stdout)
    assert fields["log10_lower"] < fields["log10_upper"]
    (row,) = bpe.batch(path, tmp_path / "out", timeout=1)
    assert "the count is between" in row["message"]


def test_memory_limit_leaves_bounds_too():
    options = ["--json", "--memory=90", "--engine=dual", "--blocking", "--timeout=100"]
    run = run_bpe("count", *options, stdin=hard_to_count().to_dimacs())
    assert (run.returncode, "memory limit" in run.stderr) == (3, True)
    assert json.loads(run.stdout)["log10_upper"] > 60


@pytest.mark.parametrize(
    ("tables", "weights", "is_probability"),
    [
        ("1 0 2 0 1 2 0.4 0.6 4 0.1 0.9 0.5 0.5", {}, True),
        ("1 0 2 0 1 2 0.4 0.6 4 0.1 0.9 0.5 0.5", {"x0=0": 9}, False),
        ("1 0 2 0 1 2 0.9 0.9 4 0.9 0.9 0.5 0.5", {}, False),
        ("2 1 0 2 0 1 4 1 0 0 1 4 1 0 0 1", {}, False),
        ("1 0 1 0 2 1 0 2 1 0", {}, False),
    ],
)
def test_probability_is_at_most_1_before_any_search(tables, weights, is_probability):
    problem = bpe.read(io.StringIO(f"BAYES 2 2 2 2 {tables}")).with_weights(weights)
    outlook = Outlook(Residual(problem, bpe.Budget()), bpe.Budget())
    outlook.renew(0)
    assert_within(outlook.bounds, bpe.count(problem).value, True)
    assert (outlook.bounds.log10_upper == 0.001) == is_probability


def test_interrupt_prints_the_bounds_at_hand(tmp_path):
    hard_to_count().write(path := tmp_path / "hard.cnf")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*BPE, "count", path], **pipes) as child:
        while "left to count" not in (line := child.stderr.readline()):
            assert line
        child.send_signal(signal.SIGINT)
        assert ("c o log10-bounds" in child.stdout.read(), child.wait()) == (True, 130)


def test_tables_tell_how_long_they_would_take():
    error = limit_of(uniform_cnf(70, 120), engine="tables", preprocess=False, timeout=2, jobs=1)
    assert "by tables it needs about" in str(error)


def test_search_gives_no_percentage():
    class Fractions(bpe.Progress):
        def advance(self, share):
            seen.add(share)

    seen = set()
    limit_of(hard_to_count(), timeout=None, budget=bpe.Budget(1, progress=Fractions()))
    assert seen == {0}


def test_log_gets_a_line_a_minute(capsys, monkeypatch):
    now = [0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    shown = display.Display(0)
    shown.stage("counting")
    shown.work("7 decisions")
    shown.bounds(bpe.Bounds(True, 1.5, 2.5))
    for now[0] in range(150):
        shown.advance(0)
    state = "counting, 7 decisions, the count is between 10^1.5 and 10^2.5"
    assert capsys.readouterr().err == f"bpe: after 1 min: {state}\nbpe: after 2 min: {state}\n"
