import subprocess
import sys

import pytest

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
