"""A noun in a message agrees with its number."""

import re

import pytest

from bpe.cli.main import run
from counter.catalog import ENGINES, LISTING_ENGINES
from tests.support import GATE

# A 1 that is no part of a longer number, and then a plural, perhaps after an adjective.
DISAGREEMENT = re.compile(
    r"(?<![\w.,^-])1 (?:(?:shown|added|cache) )?(?:[a-z]{2,}[^\Wsu]s|moduli|are)\b|\bare 1\b"
)
FORMULAS = [
    "p cnf 1 1\n1 0\n",
    "p cnf 2 1\n1 2 0\n",
    "p cnf 2 2\n1 2 0\n",
    "p cnf 2 1\n1 2 0\n-1 -2 0\n",
    "p cnf 2 1\nc p show 1 0\nc p weight 1 0.3 0\nc p weight -1 0.7 0\n1 2 0\n",
    "p cnf 3 4\n1 2 0\n1 -2 0\n-1 2 3 0\n-1 2 -3 0\n",
    GATE,
]
COMMANDS = [
    *("preprocess", "support", "count", "sample", "marginals", "best", "compile"),
    *(f"count --no-preprocess --exact --engine {engine}" for engine in ENGINES),
    *(f"enumerate --no-preprocess --engine {engine}" for engine in LISTING_ENGINES),
]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("text", ["1 conflicts", "of 1 shown variables", "1 moduli", "there are 1"])
def test_the_check_finds_a_fault(text):
    assert DISAGREEMENT.search(text)


@pytest.mark.parametrize("command", COMMANDS)
def test_no_plural_follows_a_one(command, tmp_path, capfd):
    for formula in FORMULAS:
        (tmp_path / "in.cnf").write_text(formula)
        assert run([*command.split(), "-v", "in.cnf"]) == 0
        messages = capfd.readouterr().err
        assert messages
        assert not DISAGREEMENT.search(messages), messages


def test_no_plural_follows_a_batch_of_one(tmp_path, capfd):
    (tmp_path / "in.cnf").write_text(GATE)
    for _ in range(2):
        assert run(["batch", "-v", "in.cnf", "-o", "run"]) == 0
    messages = capfd.readouterr().err
    assert "done already: 1 of 1 file\n" in messages
    assert not DISAGREEMENT.search(messages), messages
