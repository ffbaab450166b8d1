"""A benchmark's raw results as JSON lines, for the plots and to resume a run."""

import json
import threading
from dataclasses import asdict
from pathlib import Path

from scripts.benchmark.runs import Run
from scripts.benchmark.tables import Result

_WRITING = threading.Lock()


def append(path: Path, result: Result) -> None:
    with _WRITING, path.open("a") as file:
        file.write(json.dumps(asdict(result)) + "\n")


def load(path: Path) -> list[Result]:
    """A later line on a file has all runs of the earlier ones."""
    results = {}
    for fields in map(json.loads, path.read_text().splitlines()):
        runs = {tool: Run(**run) for tool, run in fields.pop("runs").items()}
        results[fields["name"]] = Result(**fields, runs=runs)
    return list(results.values())
