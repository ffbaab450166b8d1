"""The answers that need no count, against brute force."""

import json
import pickle
from itertools import combinations, product
from random import Random

import numpy as np
import pytest

import bpe
from bpe.plans import minimal
from counter.catalog import rows_for
from preproc import effort
from scripts.generators.examples import DATA
from scripts.generators.feature_models import feature_model
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_problems import random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import parse, run_bpe

CASES = [(task, seed) for task in ("mc", "pwmc") for seed in range(40)]


def models_of(problem):
    """Each as its shown literals."""
    shown = brute_force.shown_variables(problem)
    rows = brute_force.models(problem)
    return {tuple(v if row >> (v - 1) & 1 else -v for v in shown) for row in rows}


@pytest.mark.parametrize("conflicts", [0, 1000])
@pytest.mark.parametrize(("task", "seed"), CASES)
def test_backbone_and_equivalences_are_complete(task, seed, conflicts, monkeypatch):
    monkeypatch.setattr(effort, "BACKBONE_CONFLICTS", conflicts)
    problem = random_problem(seed, task, 13)
    if seed % 4 == 0:  # Near the threshold, little follows by propagation.
        problem = bpe.Problem(
            list(uniform_cnf(13, 90).clauses)[seed : seed + 48], 13, show=problem.show
        )
    models, found = sorted(models_of(problem)), bpe.backbone(problem, equivalences=True)
    classes = {}
    for column in zip(*models, strict=True):
        classes.setdefault(tuple(x == column[0] for x in column), []).append(column[0])
    assert (found.satisfiable, found) == (bool(models), classes.pop((True,) * len(models), []))
    expected = [[x if own[0] > 0 else -x for x in own] for own in classes.values() if own[1:]]
    assert found.equivalences == sorted(expected)
    assert bpe.backbone(problem) == found


@pytest.mark.parametrize(("task", "seed"), CASES)
def test_explanation_conflicts_and_nothing_in_it_can_be_left_out(task, seed):
    problem, rng = random_problem(seed, task, 12), Random(seed)
    total = problem.num_variables
    assume = [rng.choice((1, -1)) * rng.randint(1, total) for _ in range(4 * bool(total))]
    found = bpe.explain(problem, assume=assume)
    if models := models_of(problem.assuming(assume)):
        assert (found.assumptions, found.rules, tuple(found.model) in models) == ([], [], True)
        return
    assert set(found.assumptions) <= set(assume)
    parts = [[x] for x in found.assumptions] + [problem.clauses[x.number - 1] for x in found.rules]
    assert not models_of(bpe.Problem(parts, total))
    assert all(models_of(bpe.Problem(rest, total)) for rest in combinations(parts, len(parts) - 1))


@pytest.mark.parametrize("seed", range(12))
def test_rules_of_a_feature_model_allow_exactly_its_products(seed):
    problem = parse(feature_model(12, seed))
    rules = problem._model.rules(problem, bpe.Budget())
    same = bpe.Problem(rules.clauses, show=range(1, 13))
    assert set(map(tuple, bpe.enumerate(same, full=True))) == set(
        map(tuple, bpe.enumerate(problem, full=True))
    )


WIDE = "features\n r\n  alternative\n" + "".join(f"   f{i}\n" for i in range(40))
EVENT_TREE = """<opsa-mef><define-event-tree name="t"><define-sequence name="s"/><initial-state>
<collect-formula><gate name="g"/></collect-formula><sequence name="s"/></initial-state>
</define-event-tree><define-gate name="g"><or><event name="a"/><event name="h"/></or></define-gate>
<define-house-event name="h"/><define-basic-event name="a"><float value="0.1"/></define-basic-event>
</opsa-mef>"""


@pytest.mark.parametrize(
    ("text", "assume", "expected"),
    [
        (
            (DATA / "bike.uvl").read_text(),
            "child_seat,carbon_frame,motor",
            [(36, "child_seat needs its parent rack"), (43, "rack => !carbon_frame")],
        ),
        (WIDE, "f3,f37", [(3, "r allows only one of f0, f1, f2, f3, f4, f5, f6, f7 and 32 more")]),
        (EVENT_TREE, "-a", [(1, "s occurs"), (3, "g = or(a, h)"), (4, "h = false")]),
        (
            "MARKOV 2 2 2 1 2 0 1\n4 1 0 0.5 2",
            "x0=0,-x1=0",
            [(1, "x1 has one state"), (2, "the table has 0 for x0=0, x1=1")],
        ),
        ("#item A\ndef(A)|def(B)\n(!def(B)|def(C))\n", "B,-C", [(3, "(!def(B)|def(C))")]),
        ("(a | b) & (a -> c & d)", "a,-d", [(2, "!a | (c & d)")]),
        ("p cnf+ 6 3\n1 2 0\n3 4 5 <= 1\nx1 2 3 4 6 0\n", "1,2,3,-6,5", [(2, "3 4 5 <= 1")]),
        ("p cnf 6 2\n5 0\nx1 2 3 4 6 0\n", "1,2,3,4,-6", [(2, "x1 2 3 4 6 0")]),
        ("c 1 a\nc 2 b\np cnf 2 2\n1 -1 0\n-1 2 0\n", "a,-b", [(2, "!a | b")]),
        ("aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n", "-1", [(1, "the gates of the circuit")]),
    ],
    ids=range(10),
)
def test_explanation_names_the_rules_of_the_file(text, assume, expected):
    problem = pickle.loads(pickle.dumps(parse(text)))
    assert [rule[:2] for rule in bpe.explain(problem, assume=assume).rules] == expected


def test_clauses_that_were_added_to_a_model_are_rules_too():
    problem = bpe.read(DATA / "bike.uvl").assuming("motor")
    texts = [rule.text for rule in bpe.explain(problem, assume="dynamo").rules]
    assert texts == ["motor => disc_brakes & !dynamo", "motor"]


def held(models, strength):
    return {own for model in models for own in combinations(model, min(strength, len(model)))}


@pytest.mark.parametrize("strength", [1, 2, 3])
@pytest.mark.parametrize(("task", "seed"), CASES)
def test_cover_holds_every_valid_combination(task, seed, strength):
    problem = random_problem(seed, task, 11)
    if not (models := models_of(problem)):
        with pytest.raises(bpe.InputError, match="no model"):
            bpe.cover(problem, strength)
        return
    suite, valid = bpe.cover(problem, strength, seed=seed), held(models, strength)
    assert set(map(tuple, suite)) <= models
    assert (held(suite, strength), suite.covered, suite.valid) == (valid, len(valid), len(valid))
    assert bpe.cover(problem, strength, seed=seed) == suite


def test_cover_of_some_columns_under_an_assumption():
    suite = bpe.cover(DATA / "bike.uvl", columns="dynamo,lights,motor", assume="-rack", seed=1)
    assert (suite.columns, suite.valid) == (["dynamo", "lights", "motor"], 11)


def test_cover_of_free_variables_is_small():
    suite = bpe.cover(bpe.Problem([], 200), seed=1)
    signs = np.array(suite) > 0
    assert all(
        ((signs == x).T @ (signs == y))[~np.eye(200, dtype=bool)].all()
        for x, y in product((0, 1), repeat=2)
    )
    assert len(suite) <= 20


@pytest.mark.parametrize("methods", [["diagrams"], ["shrinking"], ["diagrams", "shrinking"]])
@pytest.mark.parametrize(("task", "seed"), CASES)
def test_minimal_sets_are_those_of_brute_force(task, seed, methods, monkeypatch):
    rows = [row._replace(wait=0) for row in rows_for("minimal", "auto") if row.name in methods]
    monkeypatch.setattr(minimal, "rows_for", lambda *_: rows[::-1])
    problem = random_problem(seed, task, 11)
    sets = {frozenset(x for x in model if x > 0) for model in models_of(problem)}
    least = sorted(sorted(own) for own in sets if not any(other < own for other in sets))
    assert sorted(bpe.enumerate(problem, minimal=True)) == least
    for size in (0, 2, 3):
        found = bpe.enumerate(problem, minimal=True, max_size=size)
        assert sorted(found) == [own for own in least if len(own) <= size]


def test_sets_that_one_method_has_given_are_not_given_again(monkeypatch):
    rows = [
        row._replace(wait=3e6 * (row.name == "diagrams")) for row in rows_for("minimal", "auto")
    ]
    monkeypatch.setattr(minimal, "rows_for", lambda *_: rows)
    found = list(
        map(
            tuple,
            bpe.enumerate([[3 * i + 1, 3 * i + 2, 3 * i + 3] for i in range(8)], minimal=True),
        )
    )
    assert len(found) == len(set(found)) == 3**8


def test_cut_sets_are_streamed_the_smallest_first():
    wide = [[1, 2 * i, 2 * i + 1] for i in range(1, 80)]
    assert list(map(len, bpe.enumerate(wide, minimal=True, limit=3, timeout=60))) == [1, 79, 79]
    assert run_bpe("enumerate", DATA / "cooling.xml", "--minimal").stdout.startswith("v leak 0\n")


def test_limit_leaves_what_is_proved_of_the_backbone():
    holes = pigeonhole(13)
    free = holes.num_variables + 1
    text = bpe.Problem([*([*x, free] for x in holes.clauses), [free + 1]]).to_dimacs()
    run = run_bpe("backbone", "--timeout=1", "--json", stdin=text)
    assert (run.returncode, "may not be all" in run.stderr) == (3, True)
    assert json.loads(run.stdout) == {
        "status": "SATISFIABLE",
        "complete": False,
        "backbone": [free + 1],
    }


def test_limit_leaves_the_products_so_far_with_their_coverage():
    class Impatient(bpe.Progress):
        def work(self, text):
            budget.cancel()

    budget = bpe.Budget(progress=Impatient())
    with pytest.raises(bpe.LimitError) as caught:
        bpe.cover(bpe.Problem([], 100), 3, budget=budget)
    suite = caught.value.partial
    assert 0 < len(held(suite, 3)) == suite.covered < suite.valid


def test_commands_say_when_there_is_no_model_or_no_conflict():
    assert run_bpe("backbone", stdin="a & !a").stdout == "s UNSATISFIABLE\n"
    assert run_bpe("explain", stdin="a & !b").stdout == "s SATISFIABLE\nv a -b 0\n"
    assert run_bpe("enumerate", "--max-size=1", stdin="a").returncode == 2
    assert run_bpe("sample", "--cover=2", "-n3", stdin="a").returncode == 2
