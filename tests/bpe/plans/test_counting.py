"""The plan of a count, with real engines. Other shares let each of them win on a tiny formula."""

from math import prod
from random import Random

import pytest

import bpe
from bpe.plans import counting
from bpe.plans.attempt import carry_out
from bpe.plans.plan import Request
from bpe_core.residual import Residual
from counter.catalog import ENGINES, On, Row, rows_for
from counter.engine import Engine
from counter.tally import Tally
from preproc.options import Options
from scripts.generators import encodings, narrow
from scripts.generators.colourings import binary, random_matchings
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import GATE, clauses_problem, hard_to_count, run_bpe, side_by_side

AUTO = rows_for("count", "auto")


def count_by(rows, problem, options=None, jobs=1, progress=None):
    budget = bpe.Budget(timeout=60, jobs=jobs, progress=progress)
    plan = counting.counting_plan("count", Request(preprocessing=options))._replace(rows=rows)
    return counting.multiplied(carry_out(plan, Residual(problem, budget), budget))


def truth(problem):
    return brute_force.count(problem), bool(brute_force.models(problem))


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("jobs", [1, 3])
def test_any_shares_give_the_count_of_brute_force(task, jobs):
    winners = set()
    for seed in range(120):
        rng, problem = Random(seed), random_problem(seed, task, 14)
        rows = [r._replace(share=10 ** rng.uniform(-3, 3), wait=0) for r in AUTO]
        tally, name = count_by(rows, problem, Options() if seed % 3 == 0 else None, jobs)
        assert tally == truth(problem), seed
        winners.add(name)
    assert winners >= {"components", "diagrams", "domains"}


@pytest.mark.parametrize("task", ["wmc", "pwmc"])
@pytest.mark.parametrize("engine", ["auto", "components", "tables"])
def test_digits_that_are_asked_for_are_right(task, engine):
    for seed in range(40):
        problem = random_problem(
            seed, task, positive_weights=seed % 2, extreme_weights=seed % 3 == 0
        )
        found, expected = bpe.count(problem, digits=15, engine=engine), truth(problem)
        assert found.satisfiable == expected[1]
        assert abs(found.value - expected[0]) * 10**16 <= abs(expected[0]), seed


@pytest.mark.parametrize("digits", [0, -1, 1.5, "15"])
def test_digits_must_be_a_positive_whole_number(digits):
    with pytest.raises(bpe.InputError, match="digits"):
        bpe.count([[1, 2]], digits=digits)


@pytest.mark.parametrize("task", TASKS)
def test_deeper_preprocessing_keeps_the_count(task):
    stages, progress = [], bpe.Progress()
    progress.stage = stages.append
    (deeper,) = (row for row in AUTO if row.name == "deeper preprocessing")
    rows = [
        deeper._replace(wait=0),
        *(r._replace(wait=10**9) for r in AUTO if r.name == "components"),
    ]
    for seed in range(40):
        problem = random_problem(seed, task)
        assert count_by(rows, problem, Options(), progress=progress)[0] == truth(problem), seed
    assert "fix backbone" in stages


class TruthTable(Engine):
    def step(self, ticks):
        value = brute_force.count(clauses_problem(self.residual))
        return Tally(self.residual.outside_factor() * value, value > 0)


@pytest.mark.parametrize("on", On)
def test_new_engine_needs_only_its_row(on):
    rows = [*AUTO, Row("truth", f"{__name__}:TruthTable", on, (), (), share=1000)]
    assert count_by(rows, bpe.Problem([[1, 2], [-1, 3]])) == ((4, True), "truth")


@pytest.mark.parametrize("engine", ENGINES[1:])
@pytest.mark.parametrize("clauses", [[], [[1], [-1]], [[1, 2], [-1, 3]]])
def test_result_names_the_engine_that_was_asked_for(engine, clauses):
    problem = bpe.Problem(clauses, 3)
    result = bpe.count(problem, engine=engine)
    assert (result.value, result.engine) == (brute_force.count(problem), engine)


@pytest.mark.parametrize("jobs", [1, 2])
def test_counts_of_separate_components_multiply(jobs):
    problems = [random_problem(seed, "pwmc", 70, positive_weights=True) for seed in range(14)]
    values = [bpe.count(problem).value for problem in problems]
    satisfiable = side_by_side(p for p, value in zip(problems, values, strict=True) if value)
    assert bpe.count(satisfiable, preprocess=False, jobs=jobs).value == prod(filter(None, values))


def test_unsatisfiable_component_spares_the_hard_one():
    clauses = [[501, 502], [501, -502], [-501, 502], [-501, -502], *hard_to_count().clauses]
    assert not bpe.count(clauses, preprocess=False, timeout=60).satisfiable


def test_large_unsatisfiable_component_spares_the_smaller_hard_one():
    chain = [[v, v + 1] for v in range(502, 1100)]
    clauses = [[501, 502], [501, -502], [-501, 502], [-501, -502], *hard_to_count().clauses, *chain]
    assert not bpe.count(clauses, preprocess=False, timeout=60).satisfiable


@pytest.mark.parametrize("approx", [False, True])
def test_auto_gives_a_hard_colouring_to_domains(approx):
    result = bpe.count(binary(100, random_matchings(100, 5), 3), approx=approx, jobs=1, timeout=60)
    assert (result.engine, result.exact) == ("domains", True)
    assert result.value % 6 == 0 < result.value


@pytest.mark.parametrize("family", narrow.FAMILIES)
def test_narrow_formula_takes_little_work_for_each_variable(family):
    def work(variables, form):
        budget = bpe.Budget(timeout=100, jobs=1)
        value = bpe.count(narrow.generate(family, variables, form), budget=budget).value
        return budget.spent, value

    plain, shuffled = work(8000, "plain"), work(8000, "shuffled")
    assert plain[1] == shuffled[1]
    assert max(plain[0], shuffled[0]) < 20_000 * 8000


@pytest.mark.parametrize(
    "made",
    [
        lambda: encodings.sequential_counter(60, 8),
        lambda: encodings.sorting_network(12, 4),
        lambda: encodings.pairwise(80),
        lambda: encodings.long_clauses(),
        lambda: encodings.band(2000),
    ],
    ids=encodings.ENCODINGS,
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_everyday_encoding_has_its_closed_form(made, jobs):
    problem, expected = made()
    assert bpe.count(problem, jobs=jobs, timeout=60).value == expected


@pytest.mark.parametrize("shown", [70, 35])
def test_count_that_takes_many_slices_does_not_depend_on_the_cores(shown):
    problem = bpe.Problem(uniform_cnf(70, 190).clauses, show=range(1, shown + 1))
    assert len({bpe.count(problem, jobs=jobs).value for jobs in (1, 2, 5)}) == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_command_loads_all_that_an_engine_needs(engine):
    done = run_bpe("count", "--engine", engine, "--no-preprocess", stdin=GATE)
    assert done.stdout.endswith("int 5\n"), done.stderr
