"""A tree of features with cross-tree constraints. A feature's variable is its place, from 1."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from bpe_core.circuits.circuit import Circuit
from bpe_core.circuits.constraints import (
    MOST_IN_PAIRS,
    Constraints,
    clauses_of,
    exclusion_chain,
    rules_of,
)
from bpe_core.errors import InputError
from bpe_core.outline import Rule, Rules, Siblings
from bpe_core.problem import Model, Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of
from bpe_core.selection import Selection, suggestion

GroupKind: TypeAlias = Literal["mandatory", "optional", "or", "alternative", "cardinality"]
# Up to this size, a clause for each subset that breaks a cardinality takes no more room than gates.
_MOST_LISTED = 7
_MOST_NAMED = 8


class Group(NamedTuple):
    kind: GroupKind
    parent: int
    line: int
    members: list[int]
    # Of a cardinality. `None` is no bound.
    least: int = 0
    most: int | None = None

    @property
    def label(self) -> str:
        """As UVL writes it."""
        most = "*" if self.most is None else self.most
        return f"[{self.least}..{most}]" if self.kind == "cardinality" else self.kind


class Constraint(NamedTuple):
    line: int
    text: str
    # Over the signals of the model's circuit.
    clauses: Sequence[Sequence[int]]


class FeatureModel(Model):
    is_source = True

    def __init__(self) -> None:
        self.variables: dict[str, int] = {}
        self.lines: list[int] = []
        self.groups: list[Group] = []
        self.constraints: list[Constraint] = []
        self.circuit = Circuit()

    def add_feature(self, name: str, line: int, group: Group | None) -> int:
        """Only the root is in no group."""
        if name in self.variables:
            first = self.lines[self.variables[name] - 1]
            raise InputError(f"the feature {name!r} is in line {first} already", line=line)
        if group is None and self.lines:
            raise InputError(f"{name!r} is a second root feature; put it into a group", line=line)
        self.lines.append(line)
        variable = self.variables[name] = len(self.lines)
        if group is not None:
            group.members.append(variable)
        return variable

    def variable(self, name: str, line: int) -> int:
        if name not in self.variables:
            hint = suggestion(name, self.variables)
            raise InputError(f"there is no feature {name!r}{hint}", line=line)
        return self.variables[name]

    def constrain(self, line: int, text: str, signal: int) -> None:
        self.constraints.append(Constraint(line, text, list(clauses_of(signal, self.circuit))))

    def problem(self, show: Selection | None, budget: Budget) -> Problem:
        budget.progress.stage("encoding")
        required = Constraints(self.circuit, budget)
        required.add([[1]])
        for group in self.groups:
            parent, members = group.parent, group.members
            required.add((-member, parent) for member in members)
            if group.kind == "mandatory":
                required.add((-parent, member) for member in members)
            elif group.kind != "optional":
                least, most = self.bounds(group)
                if most == 1:
                    required.at_most_one(members)
                required.add(self.size_clauses(group, least, None if most == 1 else most, budget))
        for constraint in self.constraints:
            required.add(constraint.clauses)
        clauses, total = required.encoded(len(self.lines))
        problem = Problem(clauses, total, num_inputs=len(self.lines))
        problem.names = dict(self.variables)
        problem.show = None if show is None else problem.variables(show, "show")
        return problem._coming_from(self)

    def rules(self, problem: Problem, budget: Budget) -> Rules:
        return rules_of(self._listed_rules(budget), self.circuit, problem.num_variables, budget)

    def _listed_rules(self, budget: Budget) -> Iterator[tuple[Rule, Iterable[Sequence[int]]]]:
        names, lines = ["", *self.variables], [0, *self.lines]
        yield Rule.at(lines[1], f"{names[1]} is the root"), [[1]]
        for group in self.groups:
            parent, members, above = group.parent, group.members, names[group.parent]
            for x in members:
                yield Rule.at(lines[x], f"{names[x]} needs its parent {above}"), [[-x, parent]]
                if group.kind == "mandatory":
                    yield Rule.at(lines[x], f"{names[x]} is mandatory in {above}"), [[-parent, x]]
            if group.kind in ("mandatory", "optional"):
                continue
            least, most = self.bounds(group)
            listed = ", ".join(names[x] for x in members[:_MOST_NAMED])
            listed += f" and {len(members) - _MOST_NAMED} more" * (len(members) > _MOST_NAMED)
            size = group.label if group.kind == "cardinality" else "one"
            sizes = self.size_clauses(group, least, None if most == 1 else most, budget)
            yield Rule.at(group.line, f"{above} needs {size} of {listed}"), sizes
            if most == 1 and len(members) > MOST_IN_PAIRS:
                chain = exclusion_chain(members, self.circuit, pulse_of(budget))
                yield Rule.at(group.line, f"{above} allows only one of {listed}"), chain
            elif most == 1:
                for x, y in combinations(members, 2):
                    text = f"{names[x]} is an alternative to {names[y]}"
                    yield Rule.at(group.line, text), [[-x, -y]]
        for line, text, clauses in self.constraints:
            yield Rule.at(line, text), clauses

    def siblings(self) -> list[Siblings]:
        return [Siblings(group.label, group.members, group.parent) for group in self.groups]

    @staticmethod
    def bounds(group: Group) -> tuple[int, int | None]:
        """How many members an or-group, an alternative or a cardinality takes."""
        if group.kind == "cardinality":
            return group.least, group.most
        return 1, 1 if group.kind == "alternative" else None

    def size_clauses(
        self, group: Group, least: int, most: int | None, budget: Budget
    ) -> list[list[int]]:
        """That with its parent, so many of a group's members are chosen."""
        members = group.members
        if least == 1 and most is None:
            return [[-group.parent, *members]]
        most = len(members) if most is None else min(most, len(members))
        spare = len(members) - least
        if spare >= 0 and len(members) <= _MOST_LISTED:
            too_few = ([-group.parent, *some] for some in combinations(members, spare + 1))
            return [*too_few, *([-x for x in some] for some in combinations(members, most + 1))]
        fits = self.circuit.between(members, least, most, pulse_of(budget))
        return list(clauses_of(self.circuit.disjunction((-group.parent, fits)), self.circuit))
