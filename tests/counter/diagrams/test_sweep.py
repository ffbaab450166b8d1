"""The sweep along a projected formula."""

from fractions import Fraction
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from counter.diagrams.sweep import Sweep
from counter.options import SearchOptions
from counter.parts import Part
from scripts.generators import frontiers, narrow
from scripts.generators.random_problems import TASKS, random_problem, shuffled
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import to_end


class OnAnyFormula(Sweep):
    def remaining(self):
        return self._race and super().remaining()

    def least_step(self):
        return 0


def start(problem, digits=None, **limits):
    budget = bpe.Budget(jobs=1, **limits)
    method = OnAnyFormula(Part(Residual(problem, budget)), SearchOptions(digits=digits), budget)
    method.ticks_to_load = 1
    return method


def grid(rows, columns, seed=0):
    return shuffled(frontiers.cut_off(frontiers.grid_edges(rows, columns)), Random(seed))


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("ticks", [10**9, 30])
def test_sweep_matches_brute_force(task, ticks):
    for seed in range(120):
        problem = random_problem(seed, task, 14)
        if (method := start(problem)).residual.num_variables:
            expected = brute_force.count(problem), bool(brute_force.models(problem))
            assert to_end(method, ticks) == expected, seed


@pytest.mark.parametrize("family", narrow.FAMILIES)
@pytest.mark.parametrize("variables", [60, 150])
def test_sweep_matches_the_other_engines_on_narrow_formulas(family, variables):
    rng, projected = Random(variables), narrow.generate(family, variables, "projected")
    weights = {x: Fraction(rng.randint(-2, 9), 4) or 1 for v in projected.show for x in (v, -v)}
    problem = shuffled(
        bpe.Problem(projected.clauses, variables, show=projected.show, weights=weights), rng
    )
    assert to_end(start(problem)).value == bpe.count(problem, engine="components").value


def test_rounded_count_has_the_digits_that_are_asked_for():
    for problem in [
        grid(3, 40),
        *(random_problem(s, "pwmc", extreme_weights=True) for s in range(60)),
    ]:
        if start(problem).residual.num_variables:
            exact, rounded = (to_end(start(problem, digits)).value for digits in (None, 20))
            assert abs(rounded - exact) * 10**21 <= abs(exact)


def test_small_grid_is_cut_off_as_brute_force_says():
    problem = frontiers.cut_off(frontiers.grid_edges(2, 3))
    assert to_end(start(problem)).value == brute_force.count(problem)


@pytest.mark.parametrize("seed", range(4))
def test_auto_counts_the_words_of_an_automaton(seed):
    rng = Random(seed)
    language = frontiers.random_automaton(rng, 14), set(rng.sample(range(14), 3)), 80
    result = bpe.count(shuffled(frontiers.words(*language), rng), timeout=60)
    assert result.value == frontiers.count_words(*language)


def test_work_on_a_long_grid_is_linear():
    def ticks(columns):
        budget = bpe.Budget(timeout=60, jobs=1)
        assert bpe.count(grid(4, columns), digits=20, budget=budget).engine == "diagrams"
        return budget.spent

    assert ticks(2000) < 15 * ticks(200)


@pytest.mark.parametrize("make", [lambda: grid(6, 12), lambda: grid(7, 7)])
def test_preprocessing_leaves_a_grid_narrow(make):
    reduced = bpe.preprocess(problem := make())
    assert bpe.count(reduced, timeout=60).value == bpe.count(problem, timeout=60).value


def test_questions_on_a_grid_agree_with_its_counts():
    problem = grid(5, 6)
    total, marginals = bpe.count(problem).value, bpe.marginals(problem, timeout=60)
    for variable in problem.show[:3]:
        assert marginals[variable] == bpe.count(problem, assume=[variable]).value / total
    (best,) = bpe.best(problem, timeout=60)
    assert best.weight == Fraction(7, 8) ** (len(problem.show) - 2) / 64
    for model in bpe.sample(problem, 5, seed=1, timeout=60):
        assert bpe.count(problem, assume=model).satisfiable


def test_it_declines_a_formula_without_hidden_variables():
    budget = bpe.Budget()
    assert (
        to_end(Sweep(Part(Residual(uniform_cnf(10, 20), budget)), SearchOptions(), budget)) is None
    )


def test_it_gives_up_without_memory(monkeypatch):
    monkeypatch.setattr(bpe.Budget, "spare_bytes", lambda _: 3_000_000)
    assert to_end(start(grid(12, 12), timeout=60), 10**7) is None


def test_it_keeps_to_the_time_limit():
    with pytest.raises(bpe.TimeLimitError):
        to_end(start(grid(16, 16), timeout=0.2))
