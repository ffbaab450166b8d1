"""Writes down every change to a residual as a step of a proof."""

import copy
from collections.abc import Iterable
from typing import Self

from bpe_core.arrays import Ints
from bpe_core.clauses import Clauses
from bpe_core.problem import Problem
from bpe_core.residual import Rule
from preproc.output.reduced import Reduced
from preproc.proof.form import MAGIC, VERSION, digest

_Clause = tuple[int, ...]


def _lines(keyword: str, rows: Iterable[Iterable[int]]) -> str:
    return "".join(" ".join([keyword, *map(str, row), "0\n"]) for row in rows)


class ProofLog:
    def __init__(self, problem: Problem) -> None:
        self._chunks = [f"{MAGIC} {VERSION}\n"]
        rows = (set(clause) for clause in problem.clauses)
        # Ordered sets, which are replaced and never changed, so that copies can share them.
        self._clauses: dict[_Clause, None] = dict.fromkeys(
            tuple(sorted(row)) for row in rows if row.isdisjoint(-literal for literal in row)
        )

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._chunks = self._chunks.copy()
        return twin

    def rewrite(self, clauses: Clauses, witnesses: Clauses, forgotten: Clauses) -> None:
        old, new = self._clauses, dict.fromkeys(tuple(sorted(clause)) for clause in clauses)
        added = [clause for clause in new if clause not in old]
        removed = [clause for clause in old if clause not in new]
        if () in new:  # Once the empty clause is there, the others no longer matter.
            self._chunks.append("rewrite\n+ 0\n")
        elif added or removed:
            self._chunks += ["rewrite\n", _lines("+", added), _lines("-", removed)]
            self._chunks += [_lines("w", witnesses), _lines("f", forgotten)]
        self._clauses = new

    def note(self, rule: Rule, literals: Ints) -> None:
        self._chunks.append(_lines(rule, [literals.tolist()]))
        if rule == "fix":
            self._clauses = {clause: None for clause in self._clauses if len(clause) > 1}

    def finish(self, reduced: Reduced) -> bytes:
        renaming = [number for pair in reduced.variable_map.items() for number in pair]
        end = f"{_lines('rename', [renaming])}output {digest(reduced)}\n"
        return "".join([*self._chunks, end]).encode()
