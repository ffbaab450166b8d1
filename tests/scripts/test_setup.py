import os
import subprocess
import sys

import pytest

from scripts.generators.examples import DATA


@pytest.mark.skipif(sys.platform != "linux", reason="names Linux packages")
@pytest.mark.parametrize(
    ("compiler", "package"), [("no-such-compiler", "g++"), ("false", "libgmp-dev")]
)
def test_missing_tool_is_named_with_its_package(compiler, package):
    environment = os.environ | {"CXX": compiler, "PYTHON": sys.executable, "CMAKE_PREFIX_PATH": ""}
    done = subprocess.run(
        ["bash", DATA.parent / "scripts/setup"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert f"apt-get install {package}." in done.stderr
