import os
import sys
from fractions import Fraction

import pytest

import bpe
from tests.support import BPE, GATE, parse, run_bpe


def python(script):
    return [sys.executable, "-c", script, "{}"]


def test_external_counter_gets_the_reduced_file_and_the_multiplier_is_applied():
    problem = parse(GATE + "c MUST MULTIPLY BY 3 0\n")
    result = bpe.count(problem, counter=[*BPE, "count", "{}"])
    assert (result.value, result.engine) == (15, "external")


@pytest.mark.parametrize(
    ("output", "value", "exact"),
    [
        ("s SATISFIABLE\nc s exact arb int 12\nc o 3", 12, True),
        ("c s exact quadruple float 1.5e-400", Fraction("1.5e-400"), True),
        ("c s exact arb frac 1/3", Fraction(1, 3), True),
        ("s mc 12", 12, True),
        ("c d4\ns 12", 12, True),
        ("# solutions \n12\n# END", 12, True),
        ("12", 12, True),
        ("s UNSATISFIABLE", 0, True),
        ("c s approx arb int 16", 16, False),
    ],
)
def test_answer_forms(output, value, exact):
    result = bpe.count(bpe.Problem([[1, 2]], weights={}), counter=python(f"print({output!r})"))
    assert (result.value, result.exact) == (value, exact)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("print('s 5'); raise SystemExit('no licence')", "status 1; its last line was: no licence"),
        ("import os; os.kill(os.getpid(), 9)", "killed by signal 9"),
        ("print('hello')", "gave no count"),
        ("print('s UNKNOWN'); print(7)", "gave no count"),
        ("print('s 0.5')", "no whole number"),
    ],
)
def test_failure_is_reported(script, cause):
    with pytest.raises(bpe.CounterError, match=cause):
        bpe.count([[1, 2]], counter=python(script))


@pytest.mark.parametrize("command", ["", "cat", "no-such-counter {}", "cat '{}"])
def test_unusable_command_is_bad_input(command):
    with pytest.raises(bpe.InputError):
        bpe.count([[1, 2]], counter=command)


def test_no_shell_reads_the_command(tmp_path):
    done = run_bpe("count", "--counter", "echo {} ; touch made", stdin=GATE, cwd=tmp_path)
    assert done.returncode == 1
    assert not list(tmp_path.iterdir())


def test_time_limit_ends_the_counter(tmp_path):
    note = tmp_path / "pid"
    script = f"import os, time; open({str(note)!r}, 'w').write(str(os.getpid())); time.sleep(99)"
    with pytest.raises(bpe.TimeLimitError):
        bpe.count([[1, 2]], counter=python(script), timeout=2)
    with pytest.raises(ProcessLookupError):
        os.kill(int(note.read_text()), 0)
