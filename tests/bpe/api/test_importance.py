import json
import lzma
import math
import shutil
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import bpe
from scripts.generators.random_problems import random_problem
from scripts.oracles import brute_force
from tests.shared_files import SHARED
from tests.support import run_bpe

EITHER = (
    "c 1 pump\nc 2 valve\np cnf 3 2\n1 2 0\n3 0\n"
    "c p weight 1 0.1 0\nc p weight -1 0.9 0\nc p weight 2 0 0\nc p weight -2 1 0\n"
)


def by_definition(problem, variable):
    both = problem.weights.get(variable, 1) + problem.weights.get(-variable, 1)
    total = brute_force.count(problem)
    high, low = (
        brute_force.count(problem.with_weights({x: both, -x: 0})) for x in (variable, -variable)
    )
    return high - low, (total - low) / total, high / total, total / low if low else math.inf


@pytest.mark.parametrize("task", ["wmc", "pwmc"])
def test_measures_are_those_of_their_definitions(task):
    checked = 0
    for seed in range(40):
        problem = random_problem(seed, task, 8)
        if not (problem._real_weights() and brute_force.count(problem)):
            continue
        found = bpe.importance(bpe.compile(problem) if seed % 2 else problem)
        assert found == {variable: by_definition(problem, variable) for variable in found}
        checked += len(found)
    assert checked > 20


def test_a_formula_without_weights_is_refused():
    with pytest.raises(bpe.InputError, match="needs weights"):
        bpe.importance([[1, 2]])


def test_command():
    lines = run_bpe("marginals", "--importance", "--exact", "-q", stdin=EITHER).stdout.splitlines()
    assert [line.split("\t") for line in lines] == [
        ["1", "pump", "1/1", "1/1", "1/1", "10/1", "inf"],
        ["2", "valve", "0/1", "9/10", "0/1", "10/1", "1/1"],
        ["3", "", "1/1", "", "", "", ""],
    ]
    done = run_bpe("marginals", "--importance", "--json", "--columns=valve", stdin=EITHER)
    (measures,) = json.loads(done.stdout)["importance"].values()
    assert list(measures) == list(bpe.Importance._fields)
    assert Fraction(measures["birnbaum"]) == Fraction(9, 10)


@pytest.mark.skipif(not (SHARED.exists() and shutil.which("scram")), reason="needs SCRAM and trees")
@pytest.mark.parametrize("tree", ["baobab2", "das9201", "isp9606"])
def test_measures_are_those_of_scram(tree, tmp_path):
    source = tmp_path / "tree.xml"
    source.write_bytes(lzma.decompress((SHARED / f"field/faults/{tree}.xml.xz").read_bytes()))
    command = ["scram", "--bdd", "--importance", "true", "--limit-order", "20", source]
    report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    events = report.findall("results/importance/basic-event")
    # The CNF has no names. SCRAM leaves out the events that do not matter.
    found = [x for x in bpe.importance(SHARED / f"field/faults/{tree}.cnf.xz").values() if x[0]]
    for place, name in enumerate(("MIF", "CIF", "RAW", "RRW")):
        expected = sorted(float(event.attrib[name]) for event in events)
        assert sorted(float(x[place]) for x in found) == pytest.approx(expected, rel=1e-4)
