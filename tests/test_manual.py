"""The Python examples of the manual and of the docstrings run, and give what they say."""

import ast
import doctest
import re
import shutil
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import pytest

import bpe

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text("utf-8")) and page.name != "clusters.md"  # It needs SLURM.
]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("bpe", "bpe_core", "counter", "preproc")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]
# For the examples that print and state no value.
PRINTED = {
    "api.md": "now: reading\n",
    "batch.md": "benchmarks/bike.cnf ok 1470\n",
    "engines.md": "[1, 3]\n",
}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    (tmp_path / "benchmarks").mkdir()
    shutil.copy(ROOT / "data/bike.cnf", tmp_path / "benchmarks")
    monkeypatch.chdir(tmp_path)


def statements(page):
    """Each statement of the page's examples, with the comment that follows it."""
    text = page.read_text("utf-8")
    for block in BLOCK.finditer(text):
        source = "\n" * text.count("\n", 0, block.start(1)) + block[1]  # Keeps the page's lines.
        for node in ast.parse(source, page).body:
            yield node, source.split("\n")[node.end_lineno - 1].partition("  # ")[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_of_a_page_give_the_values_in_their_comments(page, capsys):
    names = {"bpe": bpe}
    checked = page.name in PRINTED
    for node, comment in statements(page):
        if isinstance(node, ast.Expr) and re.match(r"[-\d\[{(]|Fraction|True|False", comment):
            value = eval(compile(ast.Expression(node.value), page, "eval"), names)
            assert value == eval(comment, {"Fraction": Fraction}), f"line {node.lineno}"
            checked = True
        else:
            exec(compile(ast.Module([node], []), page, "exec"), names)
    assert PRINTED.get(page.name, "") in capsys.readouterr().out
    assert checked, "state a value in a comment, or add the page to PRINTED"


@pytest.mark.parametrize("module", MODULES)
def test_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(import_module(module), verbose=False)
    assert attempted
    assert not failed
