"""No command writes over a file that it reads, but for a formula with the same count."""

import subprocess

import pytest

from tests.support import BPE, GATE, run_bpe


@pytest.mark.parametrize(
    "arguments",
    [
        "count in -o in",
        "support in -o ./in",
        "enumerate in -o link",
        "compile link -o in",
        "preprocess in -o in --proof proof",
        "preprocess in --map in",
        "lift in other -o in",
        "lift other in -o in",
    ],
)
def test_output_that_would_replace_an_input_is_refused(tmp_path, arguments):
    (tmp_path / "in").write_text(GATE)
    (tmp_path / "link").symlink_to("in")
    done = run_bpe(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, (tmp_path / "in").read_text()) == (2, GATE)
    assert "also an input" in done.stderr


def test_file_behind_standard_input_is_an_input_too(tmp_path):
    (tmp_path / "in").write_text(GATE)
    with open(tmp_path / "in") as source:
        done = subprocess.run([*BPE, "preprocess", "--map", "in"], stdin=source, cwd=tmp_path)
    assert (done.returncode, (tmp_path / "in").read_text()) == (2, GATE)
