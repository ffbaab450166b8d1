import subprocess
import sys

import pytest

import bpe
from scripts.generators.random_problems import random_problem
from scripts.oracles import brute_force
from tests.support import BPE, GATE, hard_to_count, run_bpe


@pytest.mark.parametrize(
    ("text", "options", "lines"),
    [
        ("a | b", [], ["v a 0", "v -a b 0"]),
        ("a | b", ["--numbers", "--limit", "1"], ["v 1 0"]),
        ("a | b", ["--show", "b", "--assume", "-a", "--engine", "chrono"], ["v b 0"]),
        ("a & (b | c)", ["--show", "a,b", "--engine", "cubes"], ["v a 0"]),
        ("a & (b | c)", ["--show", "a,b", "--assume", "-c", "--no-shrink"], ["v a b 0"]),
        ("a | !a", [], ["v 0"]),
        ("p cnf 2 0\n", [], ["v 0"]),
        ("a & !a", [], []),
        ("aag 1 1 0 1 0\n2\n3\ni0 two words\n", [], ["v -1 0"]),
    ],
)
def test_cubes_are_printed_as_v_lines(text, options, lines):
    result = run_bpe("enumerate", *options, stdin=text)
    assert (result.returncode, result.stdout.splitlines()) == (0, lines)


def test_closed_pipe_ends_enumeration_quietly(tmp_path):
    hard_to_count().write(tmp_path / "in.cnf")
    command = [*BPE, "enumerate", "-q", "--no-preprocess", tmp_path / "in.cnf"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"v ")
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_limit_cuts_an_endless_list():
    for limit in (0, 1, 5000):
        assert len(list(bpe.enumerate(hard_to_count(), limit=limit, preprocess=False))) == limit


@pytest.mark.parametrize("options", [{"engine": "none"}, {"limit": -1}])
def test_bad_options_are_refused_before_the_first_cube_is_asked_for(options):
    with pytest.raises(bpe.InputError):
        bpe.enumerate([[1]], **options)


def test_trace_goes_to_standard_error():
    result = run_bpe("count", "--trace", "-q", stdin="a | b")
    assert result.stdout.endswith("int 3\n")
    assert "bpe: trace: 1 UNXY 1\n" in result.stderr


def test_support_of_a_circuit_holds_inputs_only():
    result = run_bpe("support", stdin="(c = a ^ b) & (d = a b)")
    assert set(result.stdout.split()[3:-1]) < {"1", "2", "3", "4"}


def test_preprocessed_circuit_needs_no_show_line():
    assert "show" not in run_bpe("preprocess", stdin="a ^ b | c d").stdout


def test_counting_dimacs_loads_no_circuit_reader():
    code = "import bpe, sys; bpe.count(bpe.read(sys.stdin.buffer)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], input=GATE, text=True).split()
    assert "bpe.api.count" in loaded
    unneeded = {
        "bpe_core.circuits.circuit",
        "bpe.api.enumerate",
        "bpe.plans.compiling",
    }
    assert not unneeded & set(loaded)


@pytest.mark.parametrize("engine", ["components", "tables", "d2c"])
def test_engine_that_only_counts_leaves_the_listing_to_auto(engine):
    done = run_bpe("enumerate", "--engine", engine, stdin="a | b")
    assert done.stdout == "v a 0\nv -a b 0\n"
    assert "only counts" in done.stderr


@pytest.mark.parametrize("task", ["mc", "pmc"])
@pytest.mark.parametrize("batch", [40, 2**18])
def test_full_gives_each_model_once(monkeypatch, task, batch):
    monkeypatch.setattr("bpe.api.expansion._VALUES_PER_BATCH", batch)
    for seed in range(40):
        problem = random_problem(seed, task, 10)
        models = list(bpe.enumerate(problem, full=True))
        assert sorted(map(brute_force.as_row, models)) == sorted(brute_force.models(problem))
        assert all(list(map(abs, m)) == brute_force.shown_variables(problem) for m in models)


def test_full_command_streams_a_vast_cube_up_to_the_limit():
    lines = run_bpe("enumerate", "--full", "--limit", 3, stdin="p cnf 500 1\n1 0\n").stdout
    assert [len(line.split()) for line in set(lines.splitlines())] == [502] * 3
