import io
import json
from functools import partial
from math import prod

import pytest

import bpe
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import GATE, parse, run_bpe


def model_lists(problem):
    shown = brute_force.shown_variables(problem)
    return sorted(
        [v if row >> (v - 1) & 1 else -v for v in shown] for row in brute_force.models(problem)
    )


def weight(problem, model):
    return prod((problem.weights or {}).get(literal, 1) for literal in model)


def map_of(reduced):
    file = io.StringIO()
    reduced.write_map(file)
    return file.getvalue()


@pytest.mark.parametrize("task", TASKS)
def test_models_are_lifted_one_to_one_with_their_weights(task):
    for seed in range(70):
        problem = random_problem(seed, task, 10)
        reduced = bpe.preprocess(
            problem,
            preset="paper" if seed % 5 == 0 else "default",
            protect=[problem.num_variables] if seed % 4 == 1 else [],
            keep_numbering=seed % 3 == 0,
            emit_support=seed % 4 == 0,
        )
        models = model_lists(reduced)
        lifted = list(bpe.lift(io.StringIO(map_of(reduced)), models))
        assert sorted(lifted) == model_lists(problem), seed
        assert [weight(reduced, m) for m in models] == [weight(problem, m) for m in lifted]
        assert list(reduced.lift(models[:2])) == lifted[:2]


def test_map_tells_inputs_free_fixed_and_defined_variables_apart():
    fields = json.loads(map_of(bpe.preprocess(parse("p cnf 6 5\n5 0\n" + GATE[10:]))))
    assert (fields["format"], fields["version"]) == ("bpe-map", 1)
    assert (fields["inputs"], fields["free"]) == ([[1, 1], [2, 2], [3, 4]], [[4, 6]])
    assert (fields["fixed"], fields["defined"]) == ([5], [3])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("v 1 2 3 0\nv 1 2 0\n", 2, "variable 3 has no value"),
        ("v -1 -2 -3 0\n", 1, "no model"),
        ("v 1 -1 2 3 0\n", 1, "both values"),
        ("v 1 2 3 4 0\n", 1, "no variable 4"),
        ("v 1 2 x 0\n", 1, "not a literal"),
        ("v 1 2 3 0\nv 1 2", 2, "cut short"),
    ],
)
def test_bad_model_is_refused_with_its_line(text, line, cause):
    record = io.StringIO(map_of(bpe.preprocess(parse(GATE))))
    with pytest.raises(bpe.InputError, match=cause) as caught:
        list(bpe.lift(record, io.StringIO(text)))
    assert caught.value.line == line


@pytest.mark.parametrize(
    "value", [None, "x", -1, 1.5, [[0, 0]], [[1, 99]], [99], {"a": 1}, [[[1], 1]]]
)
def test_damaged_map_is_refused(value):
    fields = json.loads(map_of(bpe.preprocess(parse(GATE))))
    for name in fields:
        with pytest.raises(bpe.InputError):
            list(bpe.lift(io.StringIO(json.dumps(fields | {name: value})), []))


def test_command_lifts_a_solver_s_output_and_expands_cubes(tmp_path):
    run = partial(run_bpe, cwd=tmp_path)
    reduced = run("preprocess", "--map", "map.json", stdin=GATE).stdout
    assert (
        run("lift", "map.json", stdin="s SATISFIABLE\nv 1 2\nv -3 0\n").stdout == "v 1 2 3 -4 0\n"
    )
    cubes = run("enumerate", stdin=reduced).stdout
    lines = run("lift", "map.json", "--expand", stdin=cubes).stdout.splitlines()
    assert sorted(list(map(int, line.split()[1:-1])) for line in lines) == model_lists(parse(GATE))


@pytest.mark.parametrize(
    "text", ["(a | b) & (c | a)", "(a ^ b) | (c ? a : !b)", "(a = b) & (b | c)"]
)
def test_lifted_models_of_a_formula_leave_out_its_gates(text):
    problem = parse(text)
    reduced = bpe.preprocess(problem)
    lifted = bpe.lift(io.StringIO(map_of(reduced)), model_lists(reduced))
    assert sorted(lifted) == model_lists(problem.on_inputs())


def test_a_model_with_names_is_refused_with_the_option_that_gives_numbers():
    record = io.StringIO(map_of(bpe.preprocess(parse(GATE))))
    with pytest.raises(bpe.InputError, match="--numbers"):
        list(bpe.lift(record, io.StringIO("v motor 0\n")))
