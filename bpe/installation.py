"""Sees to it that imports find the built packages, and no namesake.

Python searches the script's folder first. That may be a clone, whose packages have no kernels, or
it may hold a file of the user's with the name of one of our packages.
"""

import os
import sys
from collections.abc import Iterable
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec

_SIBLINGS = ("bpe_core", "counter", "preproc")


def prefer_built_copy(path: list[str]) -> None:
    """In a clone without kernels, point `path`, which is that of `bpe`, to the installed copy.

    All packages are taken from there, since Python code and kernels of two releases must not meet.
    """
    if find_spec("bpe_core._native"):
        return
    for folder in map(os.path.abspath, sys.path):
        if PathFinder.find_spec("_native", [os.path.join(folder, "bpe_core")]):
            path[:] = [os.path.join(folder, "bpe")]
            for name in _SIBLINGS:
                _load(name, folder)
            return
    raise ImportError("bpe is not built: run 'pip install .' in its source folder", name="bpe")


def _load(name: str, folder: str) -> None:
    spec = PathFinder.find_spec(name, [folder])
    if spec is None or spec.loader is None:
        raise ImportError(f"the copy of bpe in {folder} lacks '{name}'; install it again")
    sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


def namesake_among(packages: Iterable[str]) -> str | None:
    """What to do, if another module would be imported in place of one of these. It is not run."""
    home = os.path.dirname(os.path.dirname(_file_of("bpe_core") or ""))
    for name in packages:
        found = _file_of(name)
        if found and found != os.path.join(home, name, "__init__.py"):
            found = found.removesuffix(f"{os.sep}__init__.py")
            return f"{found} hides bpe's own package '{name}'; give it another name"
    return None


def _file_of(name: str) -> str | None:
    if name in sys.modules:
        file: str | None = getattr(sys.modules[name], "__file__", None)
    else:
        spec = find_spec(name)
        file = spec.origin if spec else None
    return file and os.path.abspath(file)
