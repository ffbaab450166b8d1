import math
import os
from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest

import bpe
from bpe.plans import counting
from bpe_core.residual import Residual
from bpe_core.runtime.threads import run_all
from counter.components.search import ComponentCounter, SearchLimits, SmallLimits
from counter.components.subproblems import subproblems
from counter.options import SearchOptions
from preproc.gates import define_by_gates
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force

# Problems that a truth table can count would all go to the search on bit sets.
ALONE = SearchLimits(small=SmallLimits(variables=0))
TINY = ALONE._replace(cache_bytes=600, learnt_clauses=2)
SHARING = SearchLimits(slice_ticks=500, spare_tasks=4, small=SmallLimits(variables=4))


class Notes(bpe.Progress):
    def __init__(self):
        self.lines = []

    def note(self, text):
        self.lines.append(text)

    work = note


def search(problem, limits=ALONE, *, defined=False, jobs=1, ticks=math.inf, progress=None):
    budget = bpe.Budget(timeout=20, jobs=jobs, progress=progress)
    residual = Residual(problem, budget)
    if defined:
        define_by_gates(residual, budget)
    if not residual.num_variables:
        return counting.count(residual, SearchOptions(), None, budget)[0]
    counter = ComponentCounter(residual, None, budget, limits)
    return run_all([lambda _: to_answer(counter, ticks)] * jobs, budget)[0]


def to_answer(counter, ticks):
    while (tally := counter.run(ticks)) is None:
        pass
    return tally


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"limits": TINY},
        {"limits": TINY, "ticks": 30},
        {"limits": SHARING},
        {"limits": SHARING, "jobs": 2},
    ],
    ids=["usual", "tiny limits", "paused often", "tasks handed over", "two cores"],
)
@pytest.mark.parametrize("task", TASKS)
def test_count_and_status_match_brute_force(task, options):
    for seed in range(150):
        problem = random_problem(seed, task, 14)
        tally = search(problem, defined=seed % 2, **options)
        assert tally == (brute_force.count(problem), bool(brute_force.models(problem))), seed


@pytest.mark.parametrize("task", ["wmc", "pwmc"])
def test_complex_count_and_status_match_brute_force(task):
    for seed in range(120):
        problem = random_problem(
            seed, task, 13, complex_weights=True, extreme_weights=seed % 5 == 0
        )
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        for limits, jobs in (SearchLimits(), 1), (TINY, 1), (SHARING, 2):
            assert search(problem, limits, defined=seed % 2, jobs=jobs) == expected, seed


def test_complex_counts_come_back_whole_from_the_cache():
    clauses = [[v, -v - 1, v + 3] for v in range(1, 60)]
    # The count is a polynomial in the weight t, and so known at i from real points.
    weighted, points = range(1, 63, 8), range(9)

    def count_at(t, limits=ALONE):
        weights = {x: t * -(10**20) if x > 0 else 3 for v in weighted for x in (v, -v)}
        return search(bpe.Problem(clauses, weights=weights), limits).value

    i = bpe.Complex(0, 1)
    expected = sum(
        count_at(p) * math.prod((i - q) * Fraction(1, p - q) for q in points if q != p)
        for p in points
    )
    assert count_at(i) == count_at(i, ALONE._replace(cache_bytes=8000)) == expected


@pytest.mark.parametrize("task", TASKS)
def test_tiny_limits_cores_and_preprocessing_change_no_count_beyond_brute_force(task):
    for seed in range(80):
        problem = random_problem(seed, task, 45)
        value = search(problem).value
        assert value == search(problem, TINY).value == bpe.count(problem).value, seed
        assert value == search(problem, SHARING, jobs=3, ticks=20_000).value, seed


def test_tiny_limits_really_evict_and_reduce():
    rng, notes = Random(4), Notes()
    clauses = [[rng.choice((v, -v)) for v in rng.sample(range(1, 61), 3)] for _ in range(220)]
    problem = bpe.Problem(clauses)
    assert search(problem, TINY, progress=notes) == search(problem)
    _, conflicts, _, evictions = (int(part.split()[0]) for part in notes.lines[-1][12:].split(", "))
    assert conflicts > 10 * TINY.learnt_clauses
    assert evictions > 0


def test_count_made_beside_an_unsatisfiable_component_is_not_reused():
    # Variable 1 switches on a pigeonhole formula; the other component is the same either way.
    holes = pigeonhole(4)
    guarded = [[-1, *(x + (1 if x > 0 else -1) for x in clause)] for clause in holes.clauses]
    for sign in (1, -1):
        clauses = [[sign * x if abs(x) == 1 else x for x in clause] for clause in guarded]
        assert search(bpe.Problem([*clauses, [22, 23], [23, 24]])).value == 5 * 2**20


def test_weights_far_below_the_smallest_double_stay_exact():
    tiny = Fraction(1, 10**40)
    chain = [[-v, v + 1] for v in range(1, 50)]
    weights = {literal: tiny for v in range(1, 51) for literal in (v, -v)}
    assert search(bpe.Problem(chain, weights=weights)).value == 51 * tiny**50


def test_deep_search_needs_no_call_stack():
    length = 6000
    assert search(bpe.Problem([[-v, v + 1] for v in range(1, length)])).value == length + 1


def test_one_long_clause_is_counted_in_closed_form():
    assert search(bpe.Problem([range(1, 50_001)])).value == 2**50_000 - 1


@pytest.mark.parametrize("task", TASKS)
def test_counts_of_subproblems_add_up(task):
    most = 0
    for seed in range(8):
        problem = random_problem(seed, task, 14)
        pieces = subproblems(problem, 4, bpe.Budget())
        assert sum(map(brute_force.count, pieces)) == brute_force.count(problem)
        most = max(most, len(pieces))
    assert most >= 4


def paths_whose_keys_cancel(words):
    """Two paths of different lengths whose variables' 128-bit keys have the same exclusive or."""
    basis = {}
    for variable in range(1, 130):
        key, members = int.from_bytes(words[16 * variable - 16 : 16 * variable]), {variable}
        while key.bit_length() in basis:
            other, others = basis[key.bit_length()]
            key, members = key ^ other, members ^ others
        if not key:
            return sorted(members)[:9], sorted(members)[9:]
        basis[key.bit_length()] = key, members
    raise AssertionError("129 keys of 128 bits are dependent")


def test_no_formula_can_aim_at_the_keys_of_a_later_count(monkeypatch):
    drawn, draw = [], os.urandom
    monkeypatch.setattr(os, "urandom", lambda size: drawn.append(draw(size)) or drawn[-1])
    search(bpe.Problem(pairwise(range(1, 130))))
    paths = paths_whose_keys_cancel(drawn[0])
    # Variables in no clause would be renumbered away, so the others form a third path.
    rest = sorted(set(range(1, 132)).difference(*paths))
    aimed = bpe.Problem(pair for path in (*paths, rest) for pair in pairwise(path))
    expected = bpe.count(aimed, engine="tables", preprocess=False).value
    assert search(aimed).value == expected
    monkeypatch.setattr(os, "urandom", lambda size: (drawn[0] + draw(size))[:size])
    assert search(aimed).value != expected


def test_search_repeats_although_its_keys_differ():
    runs = [Notes(), Notes()]
    for notes in runs:
        search(uniform_cnf(42, 70), progress=notes)
    assert runs[0].lines == runs[1].lines != []


def test_search_that_only_meets_conflicts_reports_its_work():
    notes = Notes()
    search(pigeonhole(7), ALONE._replace(slice_ticks=100_000), progress=notes)
    conflicts = [int(line.split()[2].replace(",", "")) for line in notes.lines[:-1]]
    assert len(set(conflicts)) > 3
    assert conflicts == sorted(conflicts)


def test_few_long_clauses_match_brute_force_without_a_decision():
    for seed in range(60):
        rng, notes = Random(seed), Notes()
        signs = (1, 1, 1, -1) if seed % 2 else (1,)
        rows = [[rng.choice(signs) * v for v in row] for row in (range(1, 12), range(8, 19))]
        problem = bpe.Problem(rows)
        assert search(problem, progress=notes).value == brute_force.count(problem), seed
        assert notes.lines[-1].startswith("components: 0 decisions")


@pytest.mark.parametrize("task", TASKS)
def test_few_long_clauses_agree_with_the_compiler(task):
    for seed in range(12):
        rng = Random(seed)
        rows = [
            [v if rng.random() < 0.97 else -v for v in rng.sample(range(1, 131), 45)]
            for _ in range(6)
        ]
        show, weights = (
            range(2, 131) if "p" in task else None,
            {7: 3, -9: -2} if "w" in task else None,
        )
        problem = bpe.Problem(rows, 130, show=show, weights=weights)
        assert search(problem).value == bpe.compile(problem, preprocess=False).count().value, seed
