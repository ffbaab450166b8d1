"""Replays a proof. Every step keeps this number equal to the input's count:

factor * sum, over the assignments to the counted variables that extend to a model, of their weight
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from bpe_core.numbers.complex_numbers import Weight, product
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from preproc.proof.form import digest
from preproc.proof.oracle import Oracle
from preproc.proof.rewriting import Formula, check_extension, check_rewrite
from preproc.proof.steps import RefutedError, Step
from preproc.proof.sums import check_parities


def check(original: Problem, reduced: Problem, steps: Iterable[Step], budget: Budget) -> None:
    """Raises `RefutedError` at the first step that does not hold."""
    state = State(original, budget)
    renamed = ended = False
    for step in steps:
        with _naming(step):
            if ended or renamed != (step.rule == "output"):
                raise RefutedError("a proof ends with one 'rename' and then one 'output'")
            if step.rule == "rename":
                state.compare(State(reduced, budget), dict(_pairs(step)))
            elif step.rule == "output" and step.digest != digest(reduced, step.version):
                raise RefutedError("the output has the right count, but the proof is for another")
        renamed, ended = step.rule in ("rename", "output"), step.rule == "output"
        if not renamed:
            state.apply(step)
    if not ended:
        raise RefutedError("the proof ends before it reaches the output")


@contextmanager
def _naming(step: Step) -> Iterator[None]:
    try:
        yield
    except RefutedError as error:
        raise RefutedError(f"{step.rule}: {error}", error.line or step.line) from None


def _pairs(step: Step) -> list[tuple[int, int]]:
    if len(step.numbers) % 2 or min(step.numbers[::2], default=1) < 0:
        raise RefutedError("expected pairs that each start with a variable")
    return list(zip(step.numbers[::2], step.numbers[1::2], strict=True))


class State:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._budget = budget
        self._total = problem.num_variables
        self._last = self._total  # with the variables that steps have added
        self._shown = None if problem.show is None else set(problem.show)
        self._weights = problem.shown_weights()
        self._factors: list[Weight] = [problem.multiplier]
        rows = map(frozenset, problem.clauses)
        self.formula: Formula = {row: None for row in rows if not any(-x in row for x in row)}
        self._dropped: set[int] = set()  # shown, but no longer counted
        self.defined: set[int] = set()  # not counted, and a function of the counted variables

    def apply(self, step: Step) -> None:
        rules = (
            self.define,
            self.extend,
            self.fix,
            self.merge,
            self.parities,
            self.reopen,
            self.rewrite,
        )
        with _naming(step):
            if (rule := {rule.__name__: rule for rule in rules}.get(step.rule)) is None:
                raise RefutedError("only a proof of preprocessing has this step")
            rule(step)

    def is_counted(self, variable: int) -> bool:
        is_shown = variable <= self._total if self._shown is None else variable in self._shown
        return is_shown and variable not in self._dropped

    def weight(self, literal: int) -> Weight:
        return self._weights.get(literal, Fraction(1))

    def _drop(self, literal: int, into: int | None = None) -> None:
        """Stop counting a variable. Its weights go to an equivalent literal, or the factor."""
        if self.is_counted(abs(literal)):
            self._dropped.add(abs(literal))
            if into is None:
                self._factors.append(self.weight(literal))
            for sign in (1, -1):
                if into is not None:
                    self._weights[sign * into] = self.weight(sign * into) * self.weight(
                        sign * literal
                    )
                self._weights.pop(sign * literal, None)

    def rewrite(self, step: Step) -> None:
        self.formula, changed = check_rewrite(step, self.formula, self.is_counted, self._budget)
        self.defined -= changed

    def extend(self, step: Step) -> None:
        """The gates' clauses join the formula, and then give way to equivalent ones."""
        formula = dict(self.formula)
        for line, inputs in step.parts["g"]:
            output = self._last = self._last + 1
            if any(-literal in inputs for literal in inputs):
                raise RefutedError("a gate has opposite inputs", line)
            gate = [[output, *(-x for x in inputs)], *([-output, x] for x in inputs)]
            formula |= dict.fromkeys(map(frozenset, gate))
            if all(self.is_counted(abs(x)) or abs(x) in self.defined for x in inputs):
                self.defined.add(output)
        self.formula = check_extension(step, self.formula, formula, self._budget)

    def parities(self, step: Step) -> None:
        self.formula, outputs, forgotten = check_parities(
            step, self.formula, self.is_counted, self._budget
        )
        self._stop_counting(outputs)
        self.defined -= forgotten

    def fix(self, step: Step) -> None:
        occurrences = Counter(abs(literal) for clause in self.formula for literal in clause)
        for literal in step.numbers:
            if occurrences[abs(literal)] != 1 or frozenset([literal]) not in self.formula:
                raise RefutedError(f"the unit {literal} is not the only clause of its variable")
            del self.formula[frozenset([literal])]
            self._drop(literal)
            self.defined.discard(abs(literal))

    def define(self, step: Step) -> None:
        """Padoa's test: a copy of the formula that shares the other counted variables agrees."""
        outputs, shift = set(step.numbers), self._last
        if min(outputs, default=1) < 0:
            raise RefutedError("expected variables")

        def twin(literal: int) -> int:
            shared = self.is_counted(abs(literal)) and abs(literal) not in outputs
            return literal if shared else literal + (shift if literal > 0 else -shift)

        copies = ([twin(literal) for literal in clause] for clause in self.formula)
        oracle = Oracle([*self.formula, *copies], self._budget)
        for variable in step.numbers:
            # The formula is symmetric, so one direction proves both.
            if not oracle.implies([-variable, variable + shift]):
                raise RefutedError(f"variable {variable} is not defined by the counted variables")
            oracle.add([-variable, variable + shift])
            oracle.add([variable, -variable - shift])
        self._stop_counting(step.numbers)

    def _stop_counting(self, outputs: list[int]) -> None:
        for variable in outputs:
            if self.weight(variable) != self.weight(-variable):
                raise RefutedError(f"the two weights of variable {variable} differ")
            self._drop(variable)
        self.defined.update(outputs)

    def merge(self, step: Step) -> None:
        oracle = Oracle(self.formula, self._budget)
        for variable, literal in _pairs(step):
            if variable == abs(literal) or not self.is_counted(abs(literal)):
                raise RefutedError(f"literal {literal} cannot stand for variable {variable}")
            if not (oracle.implies([-variable, literal]) and oracle.implies([variable, -literal])):
                raise RefutedError(f"variable {variable} is not equivalent to literal {literal}")
            self._drop(variable, into=literal)

    def reopen(self, step: Step) -> None:
        if not set(step.numbers) <= self.defined & self._dropped:
            raise RefutedError("only a shown variable that was proved defined can be counted again")
        self.defined.difference_update(step.numbers)
        self._dropped.difference_update(step.numbers)

    def outside_factor(self) -> Weight:
        """The factor, with that of the counted variables that are in no clause."""
        inside = {abs(literal) for clause in self.formula for literal in clause}
        shown = self._total if self._shown is None else len(self._shown)
        free = shown - len(self._dropped) - sum(map(self.is_counted, inside))
        sums = [
            self.weight(v) + self.weight(-v) for v in self._weights if v > 0 and v not in inside
        ]
        return product([*self._factors, *sums, 1 << (free - len(sums))])

    def compare(self, output: "State", renaming: dict[int, int]) -> None:
        if frozenset() in self.formula:
            if Oracle(output.formula, self._budget).satisfiable():
                raise RefutedError("the input is unsatisfiable, but the output is not")
            return
        output.fix(Step("fix", 0, [min(clause) for clause in output.formula if len(clause) == 1]))
        variables = {abs(literal) for clause in self.formula for literal in clause}
        images = {renaming.get(variable, 0) for variable in variables}
        if len(images) != len(variables) or min(images, default=1) <= 0:
            raise RefutedError("the variables that are left do not each get a number of their own")
        renamed = {
            frozenset(renaming[x] if x > 0 else -renaming[-x] for x in clause)
            for clause in self.formula
        }
        if difference := renamed.symmetric_difference(output.formula):
            clause = " ".join(map(str, sorted(min(difference, key=sorted), key=abs)))
            raise RefutedError(f"the output and the last formula differ in the clause {clause}")
        for variable in sorted(variables):
            new = renaming[variable]
            if self.is_counted(variable) != output.is_counted(new) and variable not in self.defined:
                raise RefutedError(f"the output's variable {new} is wrongly shown or hidden")
            if any(self.weight(sign * variable) != output.weight(sign * new) for sign in (1, -1)):
                raise RefutedError(f"the output's variable {new} has other weights")
        if self.outside_factor() != output.outside_factor():
            raise RefutedError("the output's free and fixed variables give another factor")
