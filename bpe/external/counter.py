"""Hands the reduced formula to another counter, and reads its answer."""

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from bpe.external.answers import Answer, read_answer
from bpe.external.weights import with_readable_weights
from bpe_core.errors import CounterError, InputError, printable
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.numbers.rationals import integer_product, product
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver
from counter.tally import Tally, whole_weights
from preproc.output.assembly import Layout, assemble

_POLL_SECONDS = 0.05
# 10 and 20 are SAT solvers' codes for satisfiable and unsatisfiable, which some counters keep.
_SUCCESS = (0, 10, 20)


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
        """The problem's count, and whether it is exact."""
        reduced, multiplier = _file_and_multiplier(residual, budget)
        with tempfile.TemporaryDirectory(prefix="bpe-") as folder:
            reduced.write(Path(folder, "reduced.cnf"))
            output = self._run(Path(folder), budget)
        answer = read_answer(output, self._words, _denominator(reduced))
        if answer is None:
            raise self._failure("gave no count", output)
        if answer.tasks and not _same_count(answer, reduced, residual):
            raise self._failure(
                f"counted {answer.tasks[0]}, but the task is {reduced.task}; give it its option "
                f"for {reduced.task} or use another counter (docs/preprocessing.md lists them)"
            )
        value, weights = answer.value, reduced._real_weights().values()
        if reduced.weights is None and (value.denominator != 1 or value < 0):
            raise self._failure("gave a count that is no whole number", output)
        if value == 0 and not answer.exact:  # An estimator's cells can be empty by chance.
            if _has_model(residual, budget):
                raise self._failure("estimated 0 for a formula with models; try another seed")
            return Tally(value, False), True
        # Weights may cancel, be 0 or underflow, and Ganak and d4 say UNSATISFIABLE for any 0.
        satisfiable = value != 0 or (
            _has_model(residual, budget) if weights else bool(residual.satisfiable)
        )
        is_refuted = not weights and answer.status == "UNSATISFIABLE"
        if value == 0 and satisfiable and not is_refuted and all(w > 0 for w in weights):
            raise self._failure(
                "gave 0 for a positive count; give it its option for more precision"
            )
        return Tally(product([value, multiplier]), satisfiable), answer.exact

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
                raise self._failure(f"could not be started ({error.strerror})") from None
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

    def _failure(self, what: str, text: str = "") -> CounterError:
        last = text.strip().rpartition("\n")[2][:200]
        detail = f"; its last line was: {last}" if last else ""
        return CounterError(printable(f"the counter {self._words[0]} {what}{detail}"))


def _file_and_multiplier(residual: Residual, budget: Budget) -> tuple[Problem, Fraction]:
    """What the counter gets, and what its count is multiplied by here."""
    # The factor stays here: most counters ignore a multiplier line, and would round a weight.
    bare = residual.copy()
    bare.factors = []
    readable, scale = with_readable_weights(assemble(bare, Layout(), budget))
    return readable, product([scale, *map(as_real, residual.factors)])


def _has_model(residual: Residual, budget: Budget) -> bool:
    if residual.satisfiable is not None:
        return residual.satisfiable
    with SatSolver(residual.clauses, budget) as solver:
        return bool(solver.solve())


def _denominator(reduced: Problem) -> int | None:
    """One that the weights of all its models have; `None` if it has no weights."""
    if reduced.weights is None:
        return None
    weights = reduced._real_weights()
    pairs = ((weights.get(v, 1), weights.get(-v, 1)) for v in set(map(abs, weights)))
    return integer_product([whole_weights(*pair)[1] for pair in pairs])


def _same_count(answer: Answer, reduced: Problem, residual: Residual) -> bool:
    """Whether a task that the counter may have solved has the count of the file's own."""
    if residual.satisfiable is False:
        return True
    if answer.value == 0 and answer.tasks[0] == "mc":  # With no model, every task has the count 0.
        return True
    # A projected task needs a show line: without one, GPMC projects on no variable.
    prefixes = [""] if reduced.show is None else ["p"] if residual.hidden.any() else ["p", ""]
    suffixes = ["wmc"] if reduced.shown_weights() else ["wmc", "mc"]
    return any(prefix + suffix in answer.tasks for prefix in prefixes for suffix in suffixes)
