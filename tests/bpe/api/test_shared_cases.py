import json
import re
import shlex
import subprocess
import sys
from fractions import Fraction

import pytest

import bpe
from tests.shared_files import SHARED, cases, expected_value
from tests.support import parse, run_bpe

CNF = (".cnf", ".gz", ".bz2", ".xz")


@pytest.mark.parametrize("case", cases("cases", ("papers/", "edge/", "dialects/"), CNF))
def test_case_has_its_count_on_every_path(case):
    problem, expected = bpe.read(case["path"]), expected_value(case["expected"])
    assert bool(problem.warnings) == case["why"].endswith("warn")
    assert bpe.count(problem, preprocess=False).value == expected
    for preset in ("default", "paper"):
        assert bpe.count(problem, preset=preset).value == expected
        written = parse(bpe.preprocess(problem, preset=preset).to_dimacs(), strict=True)
        assert bpe.count(written, preprocess=False).value == expected


@pytest.mark.parametrize("case", cases("cases", "refused/"))
def test_refused_case_names_file_and_line(case):
    with pytest.raises(bpe.InputError) as caught:
        bpe.read(case["path"])
    assert str(caught.value).startswith(f"{case['path']}: line ")
    if line := re.match(r"line (\d+)", case["why"]):
        assert caught.value.line == int(line[1])


@pytest.mark.parametrize("case", cases("reported"))
def test_reported_file_has_its_answer(case):
    run = run_bpe("count", case["path"], "--json", "--exact", *shlex.split(case["options"]))
    if case["expected"] == "error":
        assert (run.returncode, run.stdout) == (2, "")
        assert bpe.read(case["path"]).warnings
    else:
        assert Fraction(json.loads(run.stdout)["count"]) == Fraction(case["expected"])


@pytest.mark.parametrize("case", cases("reported", table="complex.tsv"))
def test_reported_complex_file_has_its_count_on_every_path(case):
    expected = bpe.Complex(case["real"], case["imag"])
    written = parse(bpe.preprocess(case["path"]).to_dimacs(), strict=True)
    assert bpe.count(case["path"]).value == expected
    assert bpe.count(case["path"], preprocess=False).value == expected
    assert bpe.count(written).value == expected


@pytest.mark.parametrize("case", cases("reported", table="foreign.tsv"))
def test_reported_foreign_file_is_refused_by_name(case):
    with pytest.raises(bpe.InputError) as caught:
        bpe.read(case["path"])
    assert case["word"] in caught.value.cause


@pytest.mark.parametrize(
    "script", sorted(SHARED.glob("reported/python/*.py")), ids=lambda path: path.name
)
def test_reported_script_succeeds(script):
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("case", cases("corpus"))
def test_corpus_file_is_read_and_if_easy_counted(case):
    problem = bpe.read(case["path"])
    assert (problem.task, problem.num_variables) == (case["task"], int(case["variables"]))
    if case["ganak_s"] and float(case["ganak_s"]) < 1:
        expected = Fraction(case["count"])
        slack = abs(expected) / 10**9 if "w" in problem.task else 0
        assert abs(bpe.count(problem).value - expected) <= slack
