"""`approx` as users meet it."""

import json
import math
import subprocess
from fractions import Fraction

import psutil
import pytest

import bpe
from bpe.plans import counting, estimating
from bpe.plans.attempt import carry_out
from bpe.plans.plan import Request
from bpe_core.residual import Residual
from bpe_core.runtime.seeds import as_seed
from counter.estimates import hashing
from counter.estimates.guarantee import Guarantee
from counter.tally import Estimated
from scripts.generators.examples import DATA
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.loopback import alive, eventually
from scripts.oracles import brute_force
from tests.support import BPE, GATE, hard_to_count, run_bpe, side_by_side

# Out of the exact engines' reach. Each clause rules out 1 in 2**12 assignments.
WIDE = uniform_cnf(200, 300, size=12)
WIDE_LOG10 = 200 * math.log10(2) + 300 * math.log10(1 - 2**-12)


def estimate_by(names, problem, guarantee, jobs=1):
    request = Request(seed=as_seed(1), guarantees=estimating.Guarantees(guarantee))
    plan, budget = counting.counting_plan("estimate", request), bpe.Budget(timeout=100, jobs=jobs)
    plan = plan._replace(rows=[row for row in plan.rows if row.name in names])
    return counting.multiplied(carry_out(plan, Residual(problem, budget), budget))


@pytest.mark.parametrize("task", TASKS)
def test_exact_answer_wins(task):
    for seed in range(20):
        problem = random_problem(seed, task, positive_weights=True)
        result = bpe.count(problem, approx=True, jobs=1)
        assert (result.value, result.exact, result.epsilon) == (
            brute_force.count(problem),
            True,
            None,
        )
        assert result.satisfiable == bool(brute_force.models(problem))


@pytest.mark.parametrize("seeds", [(1, 2), (1, 1)])
@pytest.mark.parametrize("is_even", [False, True])
def test_parts_share_the_guarantee_and_equal_ones_an_estimate(monkeypatch, seeds, is_even):
    asked, by_draws = [], estimating.estimate_by_draws
    monkeypatch.setattr(
        estimating,
        "estimate_by_draws",
        lambda r, g, *rest: asked.append(g) or by_draws(r, g, *rest),
    )
    monkeypatch.setattr(hashing, "is_installed", lambda: False)
    parts = [uniform_cnf(32, 30, seed, size=5) for seed in seeds]
    problem = side_by_side(parts)
    problem.weights = {x: Fraction(1, 3) for x in range(-64 if is_even else 1, 65) if x}
    result, name = estimate_by(["sampling", "hashing"], problem, Guarantee(0.21, 0.02))
    assert [(round(g.epsilon, 9), g.delta) for g in asked] == [(0.1, 0.01)] * len(set(seeds))
    assert (type(result), name) == (Estimated, "sampling")
    assert 1 / 1.21 <= result.value / bpe.count(problem).value <= 1.21


def test_estimate_needs_no_extra_and_repeats_with_its_seed(monkeypatch):
    monkeypatch.setattr(hashing, "is_installed", lambda: False)
    first, again = (bpe.count(WIDE, approx=True, seed=5, preprocess=False) for _ in "12")
    assert (first, first.exact, type(first.value)) == (again, False, int)
    assert first.log10 == pytest.approx(WIDE_LOG10, abs=math.log10(1.8))


def test_command_marks_an_estimate():
    done = run_bpe("count", "-v", "--approx", "--no-preprocess", stdin=WIDE.to_dimacs())
    assert "answered by sampling" in done.stderr
    lines = done.stdout
    assert lines.splitlines()[-1].startswith("c s approx arb int ")
    assert "exact" not in lines
    options = ("--approx", "--json", "--epsilon", 0.5, "--delta", 0.1, "--no-preprocess")
    answer = json.loads(run_bpe("count", *options, stdin=WIDE.to_dimacs()).stdout)
    assert (answer["exact"], answer["epsilon"], answer["delta"]) == (False, 0.5, 0.1)


def test_batch_marks_an_estimate_and_resumes(tmp_path):
    WIDE.write(tmp_path / "a.cnf")
    (tmp_path / "b.cnf").write_text(GATE)
    first, again = (bpe.batch(tmp_path, tmp_path / "out", approx=True) for _ in "12")
    assert [(row["message"][:6], row["format"]) for row in first] == [("approx", "2"), ("", "1")]
    assert first == again


def test_time_limit_mentions_approx_only_if_it_is_off_and_has_a_chance():
    sensors = (DATA / "sensors.cnf").read_text()
    for text, options, is_mentioned in [
        (sensors, [], True),
        (sensors, ["--approx", "--epsilon=0.0001"], False),
        (hard_to_count().to_dimacs(), [], False),
    ]:
        done = run_bpe("count", "--timeout=1.5", *options, stdin=text)
        assert (done.returncode, "--approx" in done.stderr) == (3, is_mentioned)


def test_killed_command_leaves_no_child(tmp_path):
    hard_to_count().write(tmp_path / "in")
    command = [*BPE, "count", "-q", "--approx", "--no-preprocess", "--jobs=1", tmp_path / "in"]
    with subprocess.Popen(command) as run:
        try:
            assert eventually(psutil.Process(run.pid).children)
            children = psutil.Process(run.pid).children()
        finally:
            run.kill()
    assert eventually(lambda: not alive(children))


def test_negative_weights_are_refused_unless_the_exact_count_ends():
    assert bpe.count(bpe.Problem([[1, 2]], weights={1: -3}), approx=True).value == -5
    with pytest.raises(bpe.InputError, match="negative weights"):
        bpe.count(bpe.Problem(WIDE.clauses, weights={1: -3}), approx=True, timeout=0.5)


@pytest.mark.parametrize(
    "options",
    [
        {"epsilon": 0.5},
        *({"approx": True, "epsilon": x} for x in (0, math.nan, math.inf, "1")),
        *({"approx": True, "delta": x} for x in (0, 1, math.nan)),
        {"approx": True, "engine": "tables"},
        {"approx": True, "seed": -1},
    ],
)
def test_bad_option_is_refused(options):
    with pytest.raises(bpe.InputError):
        bpe.count([[1]], **options)


@pytest.mark.parametrize("jobs", [1, 2])
def test_hashing_outlives_the_threads_of_its_slices(jobs):
    problem = uniform_cnf(60, 150)
    result, name = estimate_by(["hashing"], problem, Guarantee(0.8, 0.2), jobs)
    assert name == "hashing"
    assert 1 / 1.8 <= result.value / bpe.count(problem).value <= 1.8
