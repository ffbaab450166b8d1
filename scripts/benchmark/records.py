"""A benchmark's raw results as JSON lines, for the plots."""

import json
from dataclasses import asdict
from pathlib import Path

from scripts.benchmark.runs import Run
from scripts.benchmark.tables import Result


def to_line(result: Result) -> str:
    return json.dumps(asdict(result)) + "\n"


def load(path: Path) -> list[Result]:
    results = []
    for fields in map(json.loads, path.read_text().splitlines()):
        runs = {tool: Run(**run) for tool, run in fields.pop("runs").items()}
        results.append(Result(**fields, runs=runs))
    return results
