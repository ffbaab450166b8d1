"""From the paths that a user names to the files of a batch."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NoReturn

from bpe.batches.cells import name_cell
from bpe_core.errors import InputError, printable
from bpe_core.runtime.budget import Progress

# Content tells a file's format, but only its name tells a formula from the notes beside it.
_SUFFIXES = (
    "cnf",
    "dimacs",
    "pcnf",
    "wcnf",
    "aag",
    "aig",
    "form",
    "model",
    "uvl",
    "xml",
    "uai",
    "bif",
)
_FORMULA_NAME = re.compile(rf"\.({'|'.join(_SUFFIXES)})(\.gz|\.bz2|\.xz)?\Z", re.IGNORECASE)


def find_files(
    paths: Iterable[str | os.PathLike[str]], own_folders: Collection[Path], progress: Progress
) -> list[str]:
    """Each file once, in a fixed order. `own_folders` hold the batch's output, and are left out."""
    skipped = {os.path.realpath(folder) for folder in own_folders}
    files: dict[tuple[str, str], str] = {}
    others: list[Path] = []
    for path in [os.fspath(path) for path in paths]:
        try:
            os.stat(path)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read: {getattr(error, 'strerror', error)}", path) from None
        is_folder = os.path.isdir(path)
        for file in _walk(path, skipped) if is_folder else [Path(path)]:
            if is_folder and not _FORMULA_NAME.search(file.name):
                others.append(file)
            else:
                files.setdefault(_place(file), str(file))
    if not files:
        raise InputError(f"no input; in a folder, names must end in .{', .'.join(_SUFFIXES)}")
    if passed := [x for x in others if _place(x) not in files]:
        example = printable(str(passed[0]))
        progress.summary(
            f"passed over files not named as formulas: {len(passed):,}, such as {example}"
        )
    return list(files.values())


def respell(files: Iterable[str], cells: Collection[str]) -> list[str]:
    """Each file by the path that it has in the table's `cells`, if an earlier run took another."""
    unescaped = (cell for cell in cells if name_cell(cell) == cell)
    earlier = {_place(Path(cell)): cell for cell in unescaped if os.path.isfile(cell)}
    return [x if name_cell(x) in cells else earlier.get(_place(Path(x)), x) for x in files]


def _place(file: Path) -> tuple[str, str]:
    """Equal for all paths to one entry of a folder. A link to a file is an input of its own."""
    return os.path.realpath(file.parent), file.name


def _walk(top: str, skipped: set[str]) -> Iterator[Path]:
    """Links to folders are followed, but no folder is entered twice."""
    seen = {os.path.realpath(top), *skipped}
    for folder, subfolders, names in os.walk(top, onerror=_refuse, followlinks=True):
        listed, subfolders[:] = sorted(subfolders), []
        for name in listed:
            real = os.path.realpath(os.path.join(folder, name))
            if not name.startswith(".") and real not in seen:
                seen.add(real)
                subfolders.append(name)
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith("."))


def _refuse(error: OSError) -> NoReturn:
    raise InputError(f"cannot read: {error.strerror}", error.filename)
