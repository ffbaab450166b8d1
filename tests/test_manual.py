"""The examples of the manual and of the docstrings run, and give what they say."""

import ast
import doctest
import inspect
import re
import shutil
from contextlib import ExitStack
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, get_origin

import click
import pytest

import bpe
from bpe.cli.group import cli
from scripts.loopback import Cluster
from tests.support import run_shell

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
# An indented command, and the lines that it prints.
COMMAND = re.compile(r"^    \$ (.*)\n((?:    (?!\$ ).*\n)*)", re.MULTILINE)
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SCRIPT = re.compile(r"^```(?:sh|bash)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# The examples that are not run, by a piece of their text: a line of a script, or a block of Python.
NOT_RUN = {
    "SLURMCluster": "It needs SLURM.",
    "pip install": "It would change the environment of the tests.",
    "scripts/setup": "It would rebuild what is being tested; .ci/run runs it.",
    "scripts/test": "It would run these tests again.",
    "scripts/build_wheel": "It compiles for minutes; .ci/run runs it.",
    "&& ganak ": "Ganak's own program is not installed.",
    "--counter 'ganak ": "Ganak's own program is not installed.",
    "&& approxmc ": "ApproxMC's own program is not installed.",
    "dask scheduler ": "Its port may be taken, so the test starts one on a free port.",
    "dask worker ": "The test starts one for its own scheduler.",
    "bpe serve": "It does not end; the tests of the service start it on a free port.",
}
PAGES_WITHOUT_SCRIPTS_RUN = {
    "benchmarks.md": "Its commands measure for hours, on files that are not in the repository.",
    "measurements.md": "The same holds here.",
    "service.md": "The tests of the service run them.",
}
# Examples that run only with a module that the tests do not install.
NEEDS = {"scripts.peers d4": "py_d4", "import torch": "torch"}
SCHEDULER = "tcp://127.0.0.1:8786"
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
}


def name_of(page):
    return str(page.relative_to(ROOT))


def is_run(example):
    missing = [text for text, module in NEEDS.items() if not find_spec(module)]
    return not any(text in example for text in (*NOT_RUN, *missing))


def blocks(page):
    return [block for block in BLOCK.finditer(page.read_text("utf-8")) if is_run(block[1])]


def script(page):
    """The lines of the page's shell blocks that are run."""
    text = "".join(SCRIPT.findall(page.read_text("utf-8"))).replace("\\\n", "")
    return "\n".join(filter(is_run, text.splitlines()))


PAGES = [page for page in MANUAL if blocks(page)]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    (tmp_path / "benchmarks").mkdir()
    shutil.copy(ROOT / "data/bike.cnf", tmp_path / "benchmarks")
    monkeypatch.chdir(tmp_path)


def statements(page):
    """Each statement of the page's examples, with the comment that follows it."""
    text = page.read_text("utf-8")
    for block in blocks(page):
        source = "\n" * text.count("\n", 0, block.start(1)) + block[1]  # Keeps the page's lines.
        for node in ast.parse(source, page).body:
            yield node, source.split("\n")[node.end_lineno - 1].partition("  # ")[2]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_examples_of_a_page_give_the_values_in_their_comments(page, capsys):
    names = {"bpe": bpe}
    checked = page.name in PRINTED
    for node, comment in statements(page):
        if isinstance(node, ast.Expr) and re.match(r'[-\d\[{("]|Fraction|True|False', comment):
            value = eval(compile(ast.Expression(node.value), page, "eval"), names)
            assert value == eval(comment, {"Fraction": Fraction}), f"line {node.lineno}"
            checked = True
        else:
            exec(compile(ast.Module([node], []), page, "exec"), names)
    assert PRINTED.get(page.name, "") in capsys.readouterr().out
    assert checked, "state a value in a comment, or add the page to PRINTED"


def test_torch_function_of_the_manual_has_the_gradients_of_its_values():
    torch = pytest.importorskip("torch")
    (block,) = (found for found in blocks(ROOT / "docs/compiling.md") if "torch" in found[1])
    circuit = bpe.compile([[1, 2], [-1, 3]])
    exec(block[1], names := {"circuit": circuit})
    p = torch.linspace(0.05, 0.95, 12, dtype=torch.float64).reshape(4, 3).requires_grad_()
    assert torch.autograd.gradcheck(lambda x: names["LogCount"].apply(x, circuit), p)


@pytest.mark.parametrize("module", MODULES)
def test_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(import_module(module), verbose=False)
    assert attempted
    assert not failed


def lasting(text):
    """Without what follows the clock, or NumPy's random numbers: times, bounds and estimates."""
    bounds = r"c o (satisfiable|log10-bounds .*)\n|(?<=time limit of 1 s);.*"
    return re.sub(rf"\([\d.]+ s\)|\S+\nc s approx arb \w+ \S+|{bounds}", "", text)


@pytest.mark.parametrize(
    "page",
    [page for page in MANUAL if COMMAND.search(page.read_text("utf-8"))],
    ids=name_of,
)
def test_commands_of_a_page_print_what_it_shows(page, tmp_path):
    for command, shown in COMMAND.findall(page.read_text("utf-8")):
        printed = run_shell(command, tmp_path).stdout
        assert lasting(printed) == lasting(re.sub(r"(?m)^    ", "", shown)), command


@pytest.mark.parametrize(
    "page",
    [page for page in MANUAL if page.name not in PAGES_WITHOUT_SCRIPTS_RUN and script(page)],
    ids=name_of,
)
def test_scripts_of_a_page_succeed(page, tmp_path):
    lines = script(page)
    with ExitStack() as stack:
        if SCHEDULER in lines:
            cluster = stack.enter_context(Cluster())
            cluster.add_workers(1)
            lines = lines.replace(SCHEDULER, cluster.address)
        # `set -e` would overlook a failure before `&&`.
        checked = "".join(f"{line}\n(( $? == 0 )) || exit 1\n" for line in lines.splitlines())
        done = run_shell(f"set -vo pipefail\n{checked}", tmp_path)
    assert done.returncode == 0, done.stdout[-2000:]
    for table in tmp_path.glob("*/results.tsv"):  # A batch succeeds whatever its rows say.
        assert {row.split("\t")[1] for row in table.read_text("utf-8").splitlines()[1:]} == {"ok"}


@pytest.mark.parametrize("page", MANUAL, ids=name_of)
def test_links_lead_to_a_page_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_pages_for_users_stay_short():
    pages = [page for page in MANUAL if page.parent.name != "internals"]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) <= 18_000


def test_manual_names_every_command_and_option():
    text = "".join(page.read_text("utf-8") for page in MANUAL)
    context = click.Context(cli)
    for name in cli.list_commands(context):
        assert f"bpe {name}" in text
        for option in cli.get_command(context, name).params:
            spellings = option.opts + option.secondary_opts
            assert isinstance(option, click.Argument) or any(x in text for x in spellings), option


def public_calls():
    for name in bpe.__all__:
        exported = getattr(bpe, name)
        if get_origin(exported) is Literal:  # A list of choices cannot have a docstring.
            continue
        yield name, exported
        members = vars(exported) if inspect.isclass(exported) else {}
        for member in members:
            if not member.startswith("_") and inspect.isfunction(call := getattr(exported, member)):
                yield f"{name}.{member}", call


@pytest.mark.parametrize(("name", "call"), dict(public_calls()).items(), ids=dict(public_calls()))
def test_public_call_documents_its_parameters(name, call):
    assert call.__doc__
    if inspect.isfunction(call) and "." not in name:
        assert "Returns:" in call.__doc__
        assert "Raises:" in call.__doc__
    # Users get these from calls, and do not make them.
    if name not in ("Compiled", "Reduced", "Rows", "Samples") and (
        inspect.isfunction(call) or "__init__" in vars(call)
    ):
        for parameter in inspect.signature(call).parameters.keys() - {"self", "_searched"}:
            assert re.search(rf"^ +{parameter}: |`{parameter}`", call.__doc__, re.MULTILINE), (
                parameter
            )
