"""The rounds that choose among the engines."""

from math import prod
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter import catalog
from counter.catalog import Entry, Turn, entries
from counter.engine import Engine
from counter.schedule import count_in_rounds
from counter.tally import Tally
from scripts.generators.random_problems import random_problem
from scripts.oracles import brute_force
from tests.support import clauses_problem, hard_to_count


def in_rounds(problem, *engines, jobs=1):
    budget = bpe.Budget(timeout=30, jobs=jobs)
    return count_in_rounds(Residual(problem, budget), entries(*engines), budget)


def side_by_side(problems):
    clauses, weights, show, total = [], {}, [], 0
    for problem in problems:
        shift = {x: x + (total if x > 0 else -total) for x in range(-99, 100)}
        clauses += [[shift[x] for x in clause] for clause in problem.clauses]
        weights |= {shift[x]: weight for x, weight in (problem.weights or {}).items()}
        show += [shift[v] for v in brute_force.shown_variables(problem)]
        total += problem.num_variables
    return bpe.Problem(clauses, total, show=show, weights=weights)


def test_narrow_formula_that_prunes_little_goes_to_tables():
    rng = Random(0)
    problem = bpe.Problem(
        [[rng.choice((v, -v)) for v in rng.sample(range(1, 53), 3)] for _ in range(58)]
    )
    tally, engine = in_rounds(problem, "components", "tables")
    assert engine == "tables"
    assert tally == in_rounds(problem, "components", jobs=2)[0]


@pytest.mark.parametrize("jobs", [1, 2])
def test_counts_of_separate_components_multiply(jobs):
    problems = [random_problem(seed, "pwmc", 70, positive_weights=True) for seed in range(14)]
    values = [bpe.count(problem).value for problem in problems]
    satisfiable = side_by_side(
        problem for problem, value in zip(problems, values, strict=True) if value
    )
    assert in_rounds(satisfiable, "components", "tables", jobs=jobs)[0].value == prod(
        filter(None, values)
    )


def test_unsatisfiable_component_spares_the_hard_one():
    clauses = [[501, 502], [501, -502], [-501, 502], [-501, -502], *hard_to_count().clauses]
    assert in_rounds(bpe.Problem(clauses), "components")[0] == (0, False)


class TruthTable(Engine):
    def cost(self, budget):
        return 0

    def run(self, ticks, budget):
        value = brute_force.count(clauses_problem(self.residual))
        return Tally(self.residual.outside_factor() * value, value > 0)


@pytest.mark.parametrize("turn", [Turn.OPENING, Turn.TAKEOVER])
def test_new_engine_needs_only_its_line_in_the_catalog(monkeypatch, turn):
    monkeypatch.setattr(catalog, "TruthTable", TruthTable, raising=False)
    line = Entry("truth", "counter.catalog:TruthTable", turn)
    monkeypatch.setattr(catalog, "CATALOG", (*catalog.CATALOG, line))
    monkeypatch.setattr("counter.options.ENGINES", (*catalog.ENGINES, "truth"))
    for engine in ("auto", "truth"):
        result = bpe.count([[1, 2], [-1, 3]], engine=engine, preprocess=False)
        assert (result.value, result.engine) == (4, "truth")
