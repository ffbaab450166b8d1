"""Writes down every change to a residual as a step of a proof."""

import copy
from typing import TYPE_CHECKING, Self

import numpy as np

from bpe_core.arrays import Ints, is_among, mask_of
from bpe_core.clauses import Clauses
from bpe_core.problem import Problem
from bpe_core.residual import ParityStep, Rule
from bpe_core.runtime.budget import Budget
from preproc.proof.form import CERTIFICATE, PROOF, VERSION, digest

if TYPE_CHECKING:
    from preproc.output.reduced import Reduced


class _ClauseSet:
    """Tells clauses apart by their fingerprints. A collision would give a proof that is refused."""

    def __init__(self, clauses: Clauses) -> None:
        self.clauses = clauses
        prints = clauses.fingerprints()
        order = np.argsort(prints)
        prints = prints[order]
        starts = np.flatnonzero(np.concatenate((order[:1] >= 0, prints[1:] != prints[:-1])))
        # Of equal clauses the first, since the sort may put them in any order.
        self._prints, self._rows = prints[starts], np.minimum.reduceat(order, starts)

    def without(self, other: "_ClauseSet") -> Clauses:
        rows = self._rows[~is_among(self._prints, other._prints)]
        return self.clauses.select(mask_of(rows + 1, len(self.clauses)))


def _line(keyword: str, numbers: Ints) -> bytes:
    return Clauses(numbers, np.array([0, len(numbers)])).text(keyword.encode())


class ProofLog:
    """A step is never cut short, so the log fits its residual whenever a limit ends the passes."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._chunks: list[bytes] = []
        clauses = problem.clauses.normalized()
        budget.check()
        self._formula = _ClauseSet(clauses)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._chunks = self._chunks.copy()
        return twin

    def rewrite(self, clauses: Clauses, witnesses: Clauses, forgotten: Clauses) -> None:
        if not clauses.sizes.all():  # Once the empty clause is there, the others no longer matter.
            self._chunks.append(b"rewrite\n+ 0\n")
        elif clauses != self._formula.clauses and (changes := self._changes(clauses)):
            self._chunks += [b"rewrite\n", changes, witnesses.text(b"w"), forgotten.text(b"f")]

    def extend(self, gates: Clauses, clauses: Clauses) -> None:
        self._chunks += [b"extend\n", gates.text(b"g"), self._changes(clauses)]

    def parities(self, step: ParityStep, clauses: Clauses) -> None:
        rows = (step.staying.text(b"x"), step.removed.text(b"-"), step.added.text(b"+"))
        self._chunks += [b"parities\n", _line("d", step.outputs), *rows]
        self._formula = _ClauseSet(clauses)

    def _changes(self, clauses: Clauses) -> bytes:
        old, self._formula = self._formula, _ClauseSet(clauses)
        return self._formula.without(old).text(b"+") + old.without(self._formula).text(b"-")

    def note(self, rule: Rule, literals: Ints) -> None:
        self._chunks.append(_line(rule, literals))
        if rule == "fix":
            clauses = self._formula.clauses
            self._formula = _ClauseSet(clauses.select(clauses.sizes > 1))

    def finish(self, reduced: "Reduced") -> bytes:
        renaming = np.array(list(reduced._numbers.items()), dtype=np.int32).ravel()
        output = f"output {digest(reduced, VERSION)}\n".encode()
        first = f"{PROOF.first_line}\n".encode()
        return b"".join([first, *self._chunks, _line("rename", renaming), output])

    def opening_of_certificate(self, problem: Problem, assumed: list[int]) -> list[bytes]:
        """All lines up to those of the search."""
        return [
            f"{CERTIFICATE.first_line}\n".encode(),
            _line("assume", np.array(assumed, dtype=np.int32)),
            f"input {digest(problem, VERSION)}\n".encode(),
            *self._chunks,
            b"search\n",
        ]
