"""Hands the reduced formula to another counter, and reads its answer."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from bpe_core.budget import Budget
from bpe_core.errors import CounterError, InputError, printable
from bpe_core.rationals import parse_number, product
from bpe_core.residual import Residual
from counter.tally import Tally
from preproc.assembly import Layout, assemble

_POLL_SECONDS = 0.05
# 10 and 20 are SAT solvers' codes for satisfiable and unsatisfiable, which some counters keep.
_SUCCESS = (0, 10, 20)
_NUMBER = r"(?P<number>[-+]?[\d.][\d./eE+-]*)"
# In order of trust: the competition's line, that of 2020 and d4, sharpSAT's, a lone last line.
_ANSWERS = (
    rf"^c s (?:exact|approx)\S*(?: [a-z-]+)+ {_NUMBER}\s*$",
    rf"^s (?:p?w?mc )?{_NUMBER}\s*$",
    rf"^# solutions\s+{_NUMBER}\s*$",
    rf"^{_NUMBER}\s*\Z",
)


class ExternalCounter:
    """A command, split into words as a shell would split it but run without one."""

    def __init__(self, command: str | Sequence[str]) -> None:
        try:
            self._words = shlex.split(command) if isinstance(command, str) else list(command)
        except ValueError as error:
            raise InputError(f"counter: {str(error).lower()}") from None
        if not any("{}" in word for word in self._words[1:]):
            raise InputError("counter: write {} where the file goes, as in 'ganak {}'")
        if shutil.which(self._words[0]) is None:
            raise InputError(f"counter: there is no program {self._words[0]!r}")

    def count(self, residual: Residual, budget: Budget) -> tuple[Tally, bool]:
        """The problem's count, and whether the counter gave it as exact."""
        reduced = assemble(residual, Layout())
        # Most counters ignore a multiplier line, so it is applied here.
        multiplier, reduced.multiplier = reduced.multiplier, Fraction(1)
        with tempfile.TemporaryDirectory(prefix="bpe-") as folder:
            reduced.write(Path(folder, "reduced.cnf"))
            output = self._run(Path(folder), budget)
        value, exact = self._read_answer(output)
        if reduced.weights is None and (value.denominator != 1 or value < 0):
            raise self._failure("gave a count that is no whole number", output)
        says_satisfiable = re.search(r"^s SATISFIABLE", output, re.MULTILINE) is not None
        satisfiable = value != 0 or says_satisfiable or bool(residual.satisfiable)
        return Tally(product([value, multiplier]), satisfiable), exact

    def _run(self, folder: Path, budget: Budget) -> str:
        arguments = [word.replace("{}", str(folder / "reduced.cnf")) for word in self._words[1:]]
        with open(folder / "out", "wb") as out, open(folder / "err", "wb") as err:
            try:
                child = subprocess.Popen(
                    [self._words[0], *arguments],
                    stdin=subprocess.DEVNULL,
                    stdout=out,
                    stderr=err,
                    process_group=0,
                )
            except OSError as error:
                raise self._failure(f"could not be started ({error.strerror})", "") from None
        try:
            while child.returncode is None:
                budget.check()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL_SECONDS)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)  # Its own children too.
            child.wait()
        output, errors = ((folder / name).read_text(errors="replace") for name in ("out", "err"))
        if child.returncode < 0:
            raise self._failure(f"was killed by signal {-child.returncode}", errors or output)
        if child.returncode not in _SUCCESS:
            raise self._failure(f"exited with status {child.returncode}", errors or output)
        return output

    def _read_answer(self, output: str) -> tuple[Fraction, bool]:
        if not re.search(r"^s UNKNOWN", output, re.MULTILINE):
            for pattern in _ANSWERS:
                for match in reversed(list(re.finditer(pattern, output, re.MULTILINE))):
                    with suppress(InputError):
                        approximate = re.search(r"^c s approx", output, re.MULTILINE)
                        return parse_number(match["number"]), approximate is None
            if re.search(r"^s UNSATISFIABLE", output, re.MULTILINE):
                return Fraction(0), True
        raise self._failure("gave no count", output)

    def _failure(self, what: str, text: str) -> CounterError:
        last = text.strip().rpartition("\n")[2][:200]
        detail = f"; its last line was: {last}" if last else ""
        return CounterError(printable(f"the counter {self._words[0]} {what}{detail}"))
