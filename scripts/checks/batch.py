"""Compares the counts of a batch with a corpus's expected.tsv. Exits 1 if any differs.

python -m scripts.checks.batch CORPUS DIR, after bpe batch CORPUS -o DIR
"""

import csv
import sys
from collections import Counter
from pathlib import Path

from bpe_core.numbers.rationals import parse_number

_WEIGHTED_TOLERANCE = 10**9


def _rows(path: Path) -> list[dict[str, str]]:
    csv.field_size_limit(2**30)
    with open(path, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _verdict(row: dict[str, str] | None, known: dict[str, str], folder: Path) -> str:
    if row is None or row["status"] != "ok":
        return "missing" if row is None else row["status"]
    if not known["count"]:
        return "counted, with nothing to compare"
    text = (folder / row["output"]).read_text() if row["output"] else row["count"]
    found, expected = parse_number(text.strip("'\n")), parse_number(known["count"])
    slack = abs(expected) / _WEIGHTED_TOLERANCE if "w" in known["task"] else 0
    return "agree" if abs(found - expected) <= slack else "differ"


def main() -> None:
    corpus, folder = map(Path, sys.argv[1:])
    rows = {Path(row["file"]).resolve(): row for row in _rows(folder / "results.tsv")}
    verdicts: Counter[str] = Counter()
    for known in _rows(corpus / "expected.tsv"):
        verdict = _verdict(rows.get((corpus / f"{known['name']}.cnf.xz").resolve()), known, folder)
        verdicts[verdict] += 1
        if verdict in ("differ", "error", "missing"):
            print(f"{known['name']}: {verdict}")
    print("; ".join(f"{total} {verdict}" for verdict, total in verdicts.most_common()))
    sys.exit(any(verdicts[bad] for bad in ("differ", "error", "missing")))


if __name__ == "__main__":
    main()
