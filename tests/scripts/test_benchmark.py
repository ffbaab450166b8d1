import subprocess
import sys

import pytest

from scripts.benchmark.records import load, to_line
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
def test_benchmark_checks_logarithms_and_reuses_a_peer_s_record(tmp_path):
    (tmp_path / "tune").mkdir()
    for name in ("right", "wrong"):
        (tmp_path / f"tune/{name}.cnf").write_text(GATE)
    (tmp_path / "expected.tsv").write_text("name\tlog10\ntune/right\t0.69897\ntune/wrong\t0.699\n")
    record = tmp_path / "runs.jsonl"
    runs = {"tididi": Run("ok", 7, "5"), "bpe": Run("timeout", 30)}
    record.write_text("".join(to_line(Result(x, "mc", None, runs)) for x in ("right", "wrong")))
    options = ["--tools=bpe,tididi", "--reuse", record, "--save", record]
    command = [sys.executable, "-m", "scripts.benchmark", tmp_path / "tune", *options]
    done = subprocess.run(command, cwd=DATA.parent, capture_output=True, text=True)
    for tool in runs:
        assert f"| {tool} | 1 of 2 | 1 | 0 | 0 | 0 | 1 | 0 |" in done.stdout
    assert [result.runs["tididi"].seconds for result in load(record)] == [7, 7]
