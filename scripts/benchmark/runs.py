"""One file under each tool, every process under the same limit and on its own cores."""

import os
import re
import select
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import bpe
from bpe_core.numbers.rationals import format_exact, parse_number, product
from scripts.peers import SAMPLES, SOURCES, source_of

_BPE = (sys.executable, "-m", "bpe")
_PEER = (sys.executable, "-m", "scripts.peers")
_ROOT = Path(__file__).parent.parent.parent
_PEER_START_SECONDS = 120
_OTHER_WORK = {
    "bpe-sample": ("sample", "-n", str(SAMPLES), "--seed=1", "-o", os.devnull),
    "bpe-compile": ("compile", "-o", os.devnull),
    "bpe-approx": ("count", "--approx", "--seed=1"),
}
# Tools that are asked about some tasks only, by the end of their names.
_TASKS = {"d4": ("mc",), "compile": ("mc",), "unigen": ("mc", "pmc"), "approxmc": ("mc", "pmc")}


@dataclass(frozen=True)
class Run:
    """`status` is ok, timeout or crash. Sizes leave out unit clauses."""

    status: str
    seconds: float
    # The count, or for a preprocessor what the count of its output is to be multiplied by.
    value: str | None = None
    variables: int | None = None
    literals: int | None = None
    is_estimate: bool = False


def execute(command: list[str], limit: float, cores: set[int]) -> Run:
    """Our time is the whole process; a peer's starts when it has loaded the formula."""
    is_peer = tuple(command[: len(_PEER)]) == _PEER
    os.sched_setaffinity(0, cores)  # Of this thread, and so of its children.
    started = time.monotonic()
    deadline = started + (_PEER_START_SECONDS if is_peer else limit)
    output = b""
    with subprocess.Popen(
        command,
        cwd=_ROOT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        process_group=0,  # So that a program which the tool starts ends with it.
    ) as child:
        assert child.stdout is not None
        try:
            while select.select([child.stdout], [], [], max(0, deadline - time.monotonic()))[0]:
                if not (chunk := os.read(child.stdout.fileno(), 2**16)):
                    break
                if is_peer and b"c o loaded" in chunk:
                    deadline = time.monotonic() + limit
                output += chunk
            else:
                return Run("timeout", limit)
            status = child.wait()
        finally:
            if child.returncode is None:
                os.killpg(child.pid, signal.SIGKILL)
    text = output.decode(errors="replace")
    timed = re.search(r"^c o seconds (\S+)", text, re.MULTILINE)
    value = re.search(r"^(?:c s (?:exact|approx) arb \w+|c o factor) (\S+)", text, re.MULTILINE)
    seconds = float(timed[1]) if timed else time.monotonic() - started
    return Run(
        "crash" if status else "ok",
        seconds,
        value[1] if value else None,
        is_estimate="c s approx" in text,
    )


class FileRuns:
    """Tools are named COUNTER, PREPROCESSOR+ or PREPROCESSOR+COUNTER; see the command's help."""

    def __init__(self, path: Path, limit: float, cores: set[int]) -> None:
        self._path, self._limit, self._cores = path, limit, cores
        self._reduced: dict[str, Run] = {}

    def run_all(self, tools: list[str], task: str) -> dict[str, Run]:
        with tempfile.TemporaryDirectory() as folder:
            unfit = tuple(end for end, tasks in _TASKS.items() if task not in tasks)
            asked = [tool for tool in tools if not tool.endswith(unfit)]
            asked = [x for x in asked if x not in SOURCES or source_of(self._path, x)]
            return {tool: self._run(tool, Path(folder)) for tool in asked}

    def _run(self, tool: str, folder: Path) -> Run:
        preprocessor, plus, counter = tool.rpartition("+")
        if not plus:
            return self._count(counter, self._path, self._limit)
        output = folder / f"{preprocessor}.cnf"
        if preprocessor not in self._reduced:
            self._reduced[preprocessor] = self._preprocess(preprocessor, output)
        first = self._reduced[preprocessor]
        if not counter or first.status != "ok":
            return first
        second = self._count(counter, output, self._limit - first.seconds)
        value = None
        if second.value is not None:
            factor = parse_number(first.value) if first.value else Fraction(1)
            value = format_exact(product([parse_number(second.value), factor]))
        return replace(second, seconds=first.seconds + second.seconds, value=value)

    def _count(self, counter: str, path: Path, limit: float) -> Run:
        name, _, cores = counter.partition(":")
        if name in _OTHER_WORK:
            command = [*_BPE, *_OTHER_WORK[name], "-q", "--jobs=1", str(path)]
            return execute(command, limit, {min(self._cores)})
        if name != "bpe":
            return execute([*_PEER, counter, str(path)], limit, self._cores)
        allowed = set(sorted(self._cores)[: int(cores or 1)])
        command = [*_BPE, "count", "-q", f"--jobs={len(allowed)}", str(path)]
        return execute(command, limit, allowed)

    def _preprocess(self, preprocessor: str, output: Path) -> Run:
        name, _, setting = preprocessor.partition(":")
        if name == "vitri":
            command = [*_PEER, name, str(self._path), str(output)]
        else:
            command = [*_BPE, "preprocess", "-q", "--jobs=1", str(self._path), "-o", str(output)]
            if name == "paper":
                command += ["--preset=paper", f"--max-conflicts={setting or 0}"]
            elif setting:
                command += [f"--effort={setting}"]
        run = execute(command, self._limit, {min(self._cores)})
        if run.status != "ok":
            return run
        clauses = bpe.read(output).clauses
        literals = clauses.select(clauses.sizes > 1).literals
        return replace(run, variables=len(set(abs(literals).tolist())), literals=len(literals))
