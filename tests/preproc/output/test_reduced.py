"""The whole pipeline and the rules for its output."""

from itertools import product
from random import Random

import pytest

import bpe
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import parse


def assert_portable(text, projected):
    """The text leans on nothing that counters disagree on."""
    lines = text.splitlines()
    assert all(
        line.startswith(("c t ", "c p show ", "c p weight ")) for line in lines if line[0] == "c"
    )
    shows = [line for line in lines if line.startswith("c p show")]
    assert len(shows) == projected
    assert "c p show 0" not in shows
    weighted = {int(line.split()[3]) for line in lines if line.startswith("c p weight")}
    assert weighted == {-literal for literal in weighted}
    assert all(line.endswith(" 0") for line in lines[2:])
    clauses = list(parse(text, strict=True).clauses)
    assert clauses
    assert all(0 < len(clause) == len({abs(x) for x in clause}) for clause in clauses)
    assert not any([-clause[0]] in clauses for clause in clauses if len(clause) == 1)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("task", TASKS)
def test_written_output_has_the_same_count_under_every_layout(task, preset):
    for seed in range(160):
        problem = random_problem(seed, task)
        keep_numbering, emit_support = seed % 4 == 1, seed % 3 == 1
        reduced = bpe.preprocess(
            problem, preset=preset, keep_numbering=keep_numbering, emit_support=emit_support
        )
        text = reduced.to_dimacs()
        assert_portable(text, task.startswith("p") or emit_support)
        assert brute_force.count(parse(text)) == brute_force.count(problem), seed
        assert ("w" in reduced.task) == ("w" in task)
        if keep_numbering:
            assert reduced.num_variables >= problem.num_variables
            assert all(old == new for old, new in reduced.variable_map.items())


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("task", TASKS)
def test_count_under_assumptions_on_protected_variables_is_kept(task, preset):
    for seed in range(80):
        problem = random_problem(seed, task, 10)
        protect = Random(seed).sample(range(1, problem.num_variables + 1), 2)
        reduced = bpe.preprocess(
            problem, preset=preset, protect=protect, keep_numbering=seed % 3 == 0
        )
        for signs in product((1, 0, -1), repeat=2):
            cube = [sign * variable for sign, variable in zip(signs, protect, strict=True) if sign]
            assert brute_force.count(reduced.assuming(cube)) == brute_force.count(
                problem.assuming(cube)
            )


def test_unsatisfiable_input_becomes_the_four_binary_clauses():
    reduced = bpe.preprocess(bpe.Problem([[5], [-5]], 9))
    assert reduced.to_dimacs() == "c t mc\np cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"


@pytest.mark.parametrize("show", [None, [1, 2]])
def test_power_of_two_multiplier_becomes_free_variables(show):
    reduced = bpe.preprocess(bpe.Problem([[1, 2]], show=show, multiplier=8))
    assert (reduced.multiplier, reduced.warnings) == (1, ())
    assert brute_force.count(reduced) == 24


@pytest.mark.parametrize("multiplier", [0, 24])
def test_other_multiplier_is_passed_on_with_a_warning(multiplier):
    reduced = bpe.preprocess(bpe.Problem([[1, 2]], multiplier=multiplier))
    assert f"c MUST MULTIPLY BY {multiplier} 0\n" in reduced.to_dimacs()
    assert len(reduced.warnings) == 1
    assert brute_force.count(parse(reduced.to_dimacs())) == 3 * multiplier


def test_multiplier_of_a_weighted_problem_becomes_a_weight():
    reduced = bpe.preprocess(bpe.Problem([[1, 2]], weights={}, multiplier="1/3"))
    assert reduced.multiplier == 1
    assert brute_force.count(reduced) == 1


def test_emitted_support_leaves_out_the_outputs():
    problem = bpe.Problem([[-3, 1], [-3, 2], [3, -1, -2], [3, 4, 5], [-3, 6, 7], [-3, 8, 9]])
    reduced = bpe.preprocess(problem, emit_support=True, preset="paper", max_resolvents=0)
    assert reduced.variable_map[3] not in reduced.show
    assert len(reduced.show) == 8


def test_same_input_gives_the_same_bytes():
    problem = random_problem(3, "pwmc", 200)
    assert bpe.preprocess(problem).to_dimacs() == bpe.preprocess(problem).to_dimacs()


@pytest.mark.parametrize(
    ("weights", "is_fraction"),
    [({1: "1/3", -1: "2/3"}, True), ({3: "1/7"}, True), ({1: "1/3i"}, True), ({1: "1/8"}, False)],
)
def test_weight_written_as_a_fraction_gets_a_warning(weights, is_fraction):
    reduced = bpe.preprocess(bpe.Problem([[1, 2], [3]], weights=weights))
    assert ("/" in reduced.to_dimacs()) == is_fraction
    assert ["fraction" in warning for warning in reduced.warnings] == [True] * is_fraction
