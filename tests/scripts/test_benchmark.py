import subprocess
import sys

import pytest

from scripts.benchmark.records import append, load
from scripts.benchmark.runs import Run
from scripts.benchmark.tables import Result
from scripts.generators.examples import DATA
from tests.support import GATE, hard_to_count


@pytest.mark.skipif(sys.platform != "linux", reason="pins processes to cores")
def test_benchmark_tells_solved_wrong_and_unsolved_apart(tmp_path):
    (tmp_path / "right.cnf").write_text(GATE)
    (tmp_path / "wrong.cnf").write_text(GATE)
    hard_to_count().write(tmp_path / "hard.cnf.xz")
    (tmp_path / "expected.tsv").write_text("name\tcount\nright\t5\nwrong\t6\n")
    command = [sys.executable, "-m", "scripts.benchmark", tmp_path, "--tools=bpe", "--timeout=5"]
    done = subprocess.run(command, cwd=DATA.parent, capture_output=True, text=True)
    assert "| bpe | 1 of 3 | 1 | 0 | 0 | 0 | 1 | 0 |" in done.stdout
    assert "wrong count: bpe on wrong" in done.stdout
    assert done.returncode == 1


@pytest.mark.skipif(sys.platform != "linux", reason="pins processes to cores")
def test_benchmark_checks_logarithms_and_resumes_from_its_saved_rows(tmp_path):
    (tmp_path / "tune").mkdir()
    for name in ("right", "wrong"):
        (tmp_path / f"tune/{name}.cnf").write_text(GATE)
    (tmp_path / "expected.tsv").write_text("name\tlog10\ntune/right\t0.69897\ntune/wrong\t0.699\n")
    record, peer = tmp_path / "runs.jsonl", {"tididi": Run("ok", 7, "5")}
    append(record, Result("right", "mc", None, peer | {"bpe": Run("ok", 19, "5")}, None, 20))
    append(record, Result("wrong", "mc", None, peer, None, 20))
    options = ["--tools=bpe,tididi,scram", "--save", record]
    command = [sys.executable, "-m", "scripts.benchmark", tmp_path / "tune", *options]
    done = subprocess.run(command, cwd=DATA.parent, capture_output=True, text=True)
    for tool in ("bpe", "tididi"):
        assert f"| {tool} | 1 of 2 | 1 | 0 | 0 | 0 | 1 | 0 |" in done.stdout
    assert "| scram | 0 of 0 |" in done.stdout
    assert "loss: right, 19.0 s against 7.0 s of tididi" in done.stdout
    right, wrong = load(record)
    assert (right.runs["bpe"].seconds, wrong.runs["tididi"].seconds) == (19, 7)
    assert wrong.runs["bpe"].value == "5"
    done = subprocess.run([*command, "--timeout=3"], cwd=DATA.parent, capture_output=True)
    assert b"another --timeout" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="pins processes to cores")
@pytest.mark.parametrize(("seconds", "status"), [(4, 0), (19, 1)])
def test_benchmark_fails_if_the_pipe_is_far_quicker_than_the_count(tmp_path, seconds, status):
    (tmp_path / "gate.cnf").write_text(GATE)
    runs = {"bpe": Run("ok", seconds, "5"), "bpe+bpe": Run("ok", 3, "5")}
    append(record := tmp_path / "runs.jsonl", Result("gate", "mc", None, runs, None, 20))
    options = [tmp_path, "--tools=bpe,bpe+bpe", "--save", record]
    command = [sys.executable, "-m", "scripts.benchmark", *options]
    done = subprocess.run(command, cwd=DATA.parent, capture_output=True, text=True)
    assert (done.returncode, "loss: gate" in done.stdout) == (status, bool(status))
