import json
import shlex
import subprocess
import sys

import pytest

from tests.support import BPE, GATE, hard_to_count, run_bpe

WEIGHTED = "p cnf 1 1\nc p weight 1 {} 0\nc p weight -1 1 0\n1 0\n"


@pytest.mark.parametrize(
    ("text", "options", "lines"),
    [
        (GATE, [], "SATISFIABLE|type mc|log10-estimate 0.698970004336019|exact arb int 5"),
        (GATE, ["--assume", "3,-1"], "UNSATISFIABLE|type mc|log10-estimate -inf|exact arb int 0"),
        (
            GATE,
            ["--show", "", "--no-preprocess"],
            "SATISFIABLE|type pmc|log10-estimate 0|exact arb int 1",
        ),
        (WEIGHTED.format(".1"), [], "SATISFIABLE|type wmc|log10-estimate -1|exact arb float 1e-1"),
        (WEIGHTED.format("0"), [], "SATISFIABLE|type wmc|log10-estimate -inf|exact arb float 0"),
        (
            WEIGHTED.format("-.1"),
            ["--exact"],
            "SATISFIABLE|type wmc|neglog10-estimate -1|exact arb frac -1/10",
        ),
    ],
)
def test_count_prints_the_competition_lines_alone(text, options, lines):
    done = run_bpe("count", *options, stdin=text)
    assert (done.returncode, done.stdout) == (0, "s " + lines.replace("|", "\nc s ") + "\n")


def test_json_gives_the_count_as_a_string():
    answer = json.loads(run_bpe("count", "--json", "-", stdin=GATE).stdout)
    assert (answer["status"], answer["task"], answer["count"]) == ("SATISFIABLE", "mc", "5")


def test_support_prints_one_show_line():
    assert run_bpe("support", stdin=GATE).stdout == "c p show 1 2 4 0\n"
    assert json.loads(run_bpe("support", "--json", stdin=GATE).stdout) == {"support": [1, 2, 4]}


def test_preprocess_pipes_into_count_and_summarises_on_standard_error():
    done = run_bpe("preprocess", "--protect", "4", stdin=GATE)
    assert "read mc: 4 variables" in done.stderr
    assert "wrote mc:" in done.stderr
    assert run_bpe("count", "--assume=-4", stdin=done.stdout).stdout.endswith("int 1\n")


def test_quiet_says_nothing_and_verbose_names_the_passes():
    assert run_bpe("count", "-q", stdin=GATE.replace("4 4", "4 9")).stderr == ""
    assert "gates" in run_bpe("preprocess", "-v", stdin=GATE).stderr


def test_output_may_be_the_input(tmp_path):
    path = tmp_path / "in.cnf"
    path.write_text(GATE)
    assert run_bpe("preprocess", path, "-o", path).returncode == 0
    assert run_bpe("count", path).stdout.endswith("int 5\n")


@pytest.mark.parametrize("command", ["preprocess", "count", "support"])
def test_bad_input_gets_one_line_and_leaves_the_output_alone(tmp_path, command):
    bad, out = tmp_path / "bad.cnf", tmp_path / "out"
    bad.write_text("p cnf 2 1\n1 \x1b[2J 0\n")
    out.write_text("old")
    done = run_bpe(command, bad, "-o", out)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"bpe: error: {bad}: line 2: '\\x1b[2J' is not a literal\n"
    assert out.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["count", "missing.cnf"], "missing.cnf: cannot read: No such file"),
        (["count", "."], "Is a directory"),
        (["preprocess", "-o", "missing/out.cnf"], "missing/out.cnf: cannot write"),
        (["preprocess", "-o", "."], "Is a directory"),
        (["count", "--show", "9"], "show: there is no variable 9"),
        (["count", "--timeout", "-1"], "--timeout"),
        (["count", "--engine", "magic"], "--engine"),
    ],
)
def test_bad_usage_exits_2(tmp_path, arguments, cause):
    done = run_bpe(*arguments, stdin=GATE, cwd=tmp_path)
    assert done.returncode == 2
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pysat", "goatd", "rich"}),
        (["preprocess"], {"goatd", "rich", "counter.components._native", "subprocess"}),
        (["count", "--no-preprocess"], {"goatd", "rich", "pysat"}),
    ],
)
def test_command_imports_only_what_it_needs(arguments, unwanted):
    script = f"import sys, bpe.cli.main as m; m.run({arguments}); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], input=GATE, capture_output=True, text=True
    )
    loaded = set(done.stdout.split())
    assert "click" in loaded
    assert not loaded & unwanted


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("count", "--assume"),
        ("count", "--show"),
        ("preprocess", "--protect"),
        ("compile", "--protect"),
    ],
)
def test_lists_of_a_repeated_option_add_up(command, option):
    def output(*lists):
        return run_bpe(command, *(f"{option}={items}" for items in lists), stdin=GATE).stdout

    assert output("3", "4") == output("3,4") != output("4")


def test_json_has_the_same_fields_at_a_limit_and_the_bounds():
    cut_short = run_bpe("count", "--json", "--timeout=0.2", stdin=hard_to_count().to_dimacs())
    answered = run_bpe("count", "--json", stdin=GATE)
    assert cut_short.returncode == 3
    bounds = {"satisfiable", "log10_lower", "log10_upper"}
    assert json.loads(cut_short.stdout).keys() == json.loads(answered.stdout).keys() | bounds


def test_fraction_from_the_decimal_of_another_counter_gets_a_warning():
    counter = shlex.join([*BPE, "count", "{}"])
    done = run_bpe("count", "--exact", "--counter", counter, stdin=WEIGHTED.format("1/3"))
    assert "only as exact as" in done.stderr
