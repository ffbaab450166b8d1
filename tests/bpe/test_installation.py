"""What lies in the folder of the user's script: a clone that is not built, or a namesake."""

import os
import shutil
import subprocess
import sys
import sysconfig
from importlib import import_module
from pathlib import Path

import pytest

import bpe

ROOT = Path(__file__).parents[2]
PACKAGES = ("bpe", "bpe_core", "counter", "preproc")
COUNT = "import bpe; print(bpe.count([[1, 2], [-1, 3]]).value)"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The packages as an ordinary install lays them out. An editable one is never hidden."""
    folder = tmp_path_factory.mktemp("installed")
    for package in PACKAGES:
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("native"))
        for bindings in (ROOT / package).rglob("bindings.cpp"):
            home = bindings.parents[1].relative_to(ROOT)
            shutil.copy(import_module(".".join([*home.parts, "_native"])).__file__, folder / home)
    return folder


def python(*arguments, cwd, path=()):
    folders = [*map(str, path), *([sysconfig.get_path("purelib")] if path else [])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders), "PYTHONSAFEPATH": ""}
    return subprocess.run(
        [sys.executable, "-S", *arguments], cwd=cwd, env=environment, capture_output=True, text=True
    )


def test_in_the_clone_every_module_is_the_installed_one(installed):
    script = f"{COUNT}; import sys; print(*(vars(m).get('__file__') for m in sys.modules.values()))"
    count, *files = python("-c", script, cwd=ROOT, path=[installed]).stdout.split()
    assert count == "4"
    own = {
        Path(f).name for f in files for package in PACKAGES if f.startswith(f"{ROOT / package}/")
    }
    assert own == {"__init__.py", "installation.py", "version.py"}


def test_in_the_clone_child_processes_find_the_installed_copy(installed, tmp_path):
    script = f"""
import bpe, functools
from bpe_core.runtime.child import Child
from bpe_core.numbers.rationals import format_integer
with Child(functools.partial(format_integer, 10**5000)) as child:
    child.ends_within(60)
    print(len(child.result()))
print(bpe.batch("data/bike.cnf", {str(tmp_path)!r})[0]["count"])
"""
    assert python("-c", script, cwd=ROOT, path=[installed]).stdout.split() == ["5001", "1470"]


def test_clone_alone_says_how_to_build():
    assert "pip install ." in python("-c", COUNT, cwd=ROOT).stderr.splitlines()[-1]


@pytest.mark.parametrize("file", ["counter.py", "preproc.py", "counter/__init__.py"])
def test_namesake_is_named_and_not_run(installed, tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('ran')")
    advice = f"{tmp_path / Path(file).parts[0]} hides bpe's own package"
    call = python("-c", COUNT, cwd=tmp_path, path=[installed])
    command = python("-m", "bpe", "count", cwd=tmp_path, path=[installed])
    assert advice in call.stderr.splitlines()[-1]
    assert command.stderr.startswith(f"bpe: error: {advice}")
    assert (command.returncode, call.stdout, command.stdout) == (2, "", "")


def test_script_that_is_itself_the_namesake_runs_once(installed, tmp_path):
    (tmp_path / "counter.py").write_text(f"print('ran'); {COUNT}")
    done = python("counter.py", cwd=tmp_path, path=[installed])
    assert done.stdout == "ran\n"
    assert "give it another name" in done.stderr


@pytest.mark.parametrize("package", ["counter", "preproc"])
def test_names_that_do_not_need_a_package_work_beside_its_namesake(installed, tmp_path, package):
    (tmp_path / f"{package}.py").write_text("print('ran')")
    script = f"""
import bpe
for name in {bpe.__all__}:
    try:
        getattr(bpe, name)
        print(name)
    except ImportError as error:
        assert "hides" in str(error)
"""
    done = python("-c", script, cwd=tmp_path, path=[installed])
    assert not done.stderr
    assert {"read", "Problem", "InputError"} <= set(done.stdout.split()) <= set(bpe.__all__)
    assert ("verify" in done.stdout) == (package == "counter")
