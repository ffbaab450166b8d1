"""What docs/service.md says of the service holds."""

import json
import re
import shutil
from pathlib import Path

import httpx
import pytest

import bpe
from scripts.loopback import service
from tests.support import run_shell

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs/service.md").read_text("utf-8")
needs_curl = pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")


@pytest.fixture(scope="module")
def url():
    with service("--jobs=1") as server:
        yield server.url


@pytest.fixture
def shell(url, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    shutil.copytree(ROOT / "data", tmp_path / "data")
    return lambda line: run_shell(line.replace("http://127.0.0.1:8000", url), tmp_path).stdout


@needs_curl
def test_examples_print_what_the_manual_shows(shell, tmp_path):
    examples = re.findall(r"(?m)^(curl .*)\n(?:# (.*))?", MANUAL)
    printed = [shell(command.replace("curl", "curl -s", 1)) for command, _ in examples]
    assert json.loads(printed[0])["count"] == str(bpe.count(ROOT / "data/bike.cnf", assume="motor"))
    assert bpe.count(tmp_path / "small.cnf").value == 1968
    assert printed[1:] == [shown for _, shown in examples[1:]]


@needs_curl
def test_file_sent_with_curl_d_is_refused_with_advice(shell):
    answer = json.loads(shell("curl -s -d @data/bike.cnf http://127.0.0.1:8000/count"))
    assert "--data-binary" in answer["detail"]


def test_table_of_parameters_is_that_of_the_routes(url):
    paths = httpx.get(f"{url}/openapi.json", trust_env=False, timeout=60).json()["paths"]
    table = MANUAL.partition("| Route | Parameters |")[2].partition("\n\n")[0]
    rows = re.findall(r"(?m)^\| (.*) \| (.*) \|$", table)
    for route in paths.keys() - {"/health"}:
        cells = [names for routes, names in rows if f"`{route}`" in routes or "Every" in routes]
        taken = {parameter["name"] for parameter in paths[route]["post"]["parameters"]}
        assert set(re.findall(r"`(\w+)`", "".join(cells))) == taken, route
