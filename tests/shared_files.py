"""The shared case files, which lie beside the checkout. Tests that need them skip without them."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest

SHARED = Path(__file__).parent.parent.parent / "shared"


def cases(folder, prefixes="", suffixes="", table="expected.tsv"):
    """One pytest parameter per row of the folder's table: a dict with `path` added."""
    path = SHARED / folder / table
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="no shared files"))]
    csv.field_size_limit(2**30)
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    names = [row.get("file") or f"{row['name']}.cnf.xz" for row in rows]
    return [
        pytest.param(row | {"path": SHARED / folder / name}, id=name)
        for row, name in zip(rows, names, strict=True)
        if name.startswith(prefixes) and name.endswith(suffixes)
    ]


def expected_value(text):
    factor, _, exponent = text.partition("*2^")
    return Fraction(factor) * 2 ** int(exponent or 0)
