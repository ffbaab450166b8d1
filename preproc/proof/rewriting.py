"""Checks the steps that change clauses: the models over the counted variables stay the same."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain

from bpe_core.runtime.budget import Budget
from preproc.proof.oracle import Oracle
from preproc.proof.steps import RefutedError, Step

Clause = frozenset[int]
Formula = dict[Clause, None]  # an ordered set


def check_rewrite(
    step: Step, old: Formula, is_counted: Callable[[int], bool], budget: Budget
) -> tuple[Formula, set[int]]:
    """Returns the new formula, and the variables whose values may differ between the two."""
    new = _changed(step, old, old, budget)
    if not step.parts["-"]:
        return new, set()

    reconstruction = _Reconstruction(new, is_counted, budget)
    for line, literals in reversed(step.parts["w"]):
        reconstruction.restore_witness(literals, line)
    holding = defaultdict(list)
    for clause in old if step.parts["f"] else ():
        for literal in clause:
            holding[abs(literal)].append(clause)
    for line, variables in step.parts["f"]:
        clauses = dict.fromkeys(chain.from_iterable(holding[variable] for variable in variables))
        reconstruction.restore_forgotten(set(variables), clauses, line)
    for line, literals in reversed(step.parts["-"]):
        reconstruction.restore_implied(frozenset(literals), line)
    return new, reconstruction.changed


def check_extension(step: Step, old: Formula, with_gates: Formula, budget: Budget) -> Formula:
    """Returns the new formula, which must be equivalent to the old one with the gates."""
    new = _changed(step, old, with_gates, budget)
    after = Oracle(new, budget)
    if not all(clause in new or after.implies(clause) for clause in with_gates):
        raise RefutedError("the new formula does not imply the old one and the gates")
    return new


def _changed(step: Step, old: Formula, premises: Formula, budget: Budget) -> Formula:
    """The formula less the removed clauses, and with the added ones, which the premises imply."""
    new = dict(old)
    for line, literals in step.parts["-"]:
        if frozenset(literals) not in new:
            raise RefutedError("the removed clause is not in the formula", line)
        del new[frozenset(literals)]
    if step.parts["+"]:
        before = Oracle(premises, budget)
        for line, literals in step.parts["+"]:
            if not before.implies(literals):
                raise RefutedError("the added clause does not follow from the formula", line)
            before.add(literals)
            new[frozenset(literals)] = None
    return new


class _Reconstruction:
    """Grows the new formula back into the old.

    Each move keeps this true: a model of the new formula becomes a model of all clauses so far by
    changing uncounted variables alone.
    """

    def __init__(self, formula: Formula, is_counted: Callable[[int], bool], budget: Budget) -> None:
        self.changed: set[int] = set()
        self._is_counted, self._budget = is_counted, budget
        self._oracle = Oracle(formula, budget)
        self._clauses = set(formula)
        self._holding: defaultdict[int, list[Clause]] = defaultdict(list)
        for clause in formula:
            for literal in clause:
                self._holding[literal].append(clause)

    def _restore(self, clause: Clause) -> None:
        self._oracle.add(clause)
        self._clauses.add(clause)
        for literal in clause:
            self._holding[literal].append(clause)

    def _change(self, variable: int, line: int) -> None:
        if variable < 0 or self._is_counted(variable):
            raise RefutedError(f"variable {variable} is neither hidden nor defined", line)
        self.changed.add(variable)

    def restore_witness(self, literals: list[int], line: int) -> None:
        """Where the clause is false, its first literal can be made true and break no other."""
        if not literals:
            raise RefutedError("a witness has no literal", line)
        pivot, clause = literals[0], frozenset(literals)
        self._change(abs(pivot), line)
        for other in self._holding[-pivot]:
            resolvent = (clause - {pivot}) | (other - {-pivot})
            if not any(-literal in resolvent for literal in resolvent) and not self._oracle.implies(
                resolvent
            ):
                raise RefutedError("a resolvent of the witness does not follow", line)
        self._restore(clause)

    def restore_forgotten(self, variables: set[int], clauses: Formula, line: int) -> None:
        """Every way to set the clauses' other variables leaves them a way to set these."""
        for variable in variables:
            self._change(variable, line)
            if self._holding[variable] or self._holding[-variable]:
                raise RefutedError(f"the forgotten variable {variable} is still in a clause", line)
        border = sorted({abs(literal) for clause in clauses for literal in clause} - variables)
        inside = Oracle(clauses, self._budget)
        switch = 10**9 + line  # past every variable; it turns the blocking clauses off again
        while self._oracle.satisfiable([switch]):
            values = self._oracle.values(border)
            if not inside.satisfiable(values):
                raise RefutedError(
                    "the forgotten clauses rule out a model of the new formula", line
                )
            self._oracle.add([-switch, *(-literal for literal in values)])
        self._oracle.add([-switch])
        for clause in clauses:
            self._restore(clause)

    def restore_implied(self, clause: Clause, line: int) -> None:
        if clause not in self._clauses:
            if not self._oracle.implies(clause):
                raise RefutedError("the removed clause does not follow from what stays", line)
            self._restore(clause)
