"""One output of a risk model: its signal, and the gates behind it as rules."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import count, islice

from bpe_core.circuits.circuit import FALSE, Circuit
from bpe_core.circuits.constraints import rules_of
from bpe_core.formats.open_psa.definitions import Definition, Definitions, content
from bpe_core.formats.open_psa.event_trees import Houses, Path, summands
from bpe_core.formats.open_psa.gates import Gates
from bpe_core.formats.xml_tree import Element
from bpe_core.outline import Rule, Rules
from bpe_core.problem import Model, Problem
from bpe_core.runtime.budget import Budget

# A formula inside so many others is written as "...".
_MOST_DEPTH = 4


def gates_by_houses(
    definitions: Definitions,
    causes: Mapping[str, Sequence[int]],
    circuit: Circuit,
    budget: Budget,
    stand_in: Callable[[Definition, int], int] | None = None,
) -> Callable[[Houses], Gates]:
    """`causes` has for each basic event the variables that make it occur."""
    events = {name: circuit.disjunction(own) for name, own in causes.items()}
    return cache(
        lambda set_anew: Gates(definitions, circuit, events | dict(set_anew), budget, stand_in)
    )


@dataclass
class Output(Model):
    name: str
    # A gate, or the paths of a sequence.
    target: Definition | list[Path]
    definitions: Definitions
    causes: Mapping[str, Sequence[int]]
    is_source = True

    def signal(
        self, gates: Callable[[Houses], Gates], circuit: Circuit, num_events: int
    ) -> tuple[int, list[Fraction], Fraction]:
        """With the probabilities of the variables that it needs after the events, and a factor.

        A sum of several terms is their total factor, times a choice among them by chance.
        """
        signal, chances, total = FALSE, list[Fraction](), Fraction(0)
        for place, (term, factor) in enumerate(self._terms(gates, circuit).items()):
            total += factor
            chances += [factor / (total or 1)] * bool(place)
            signal = circuit.choice(num_events + place, term, signal) if place else term
        return signal, chances, total

    def _terms(self, gates: Callable[[Houses], Gates], circuit: Circuit) -> dict[int, Fraction]:
        if isinstance(self.target, Definition):
            return {gates(frozenset()).of_event(self.target): Fraction(1)}
        return summands(self.target, gates, circuit)

    def rules(self, problem: Problem, budget: Budget) -> Rules:
        """Each gate and house event gets a variable, which only its own rule ties to the others."""
        circuit, fresh, target = Circuit(), count(problem.num_variables + 1), self.target
        line = target.element.line if isinstance(target, Definition) else target[0].line
        occurs = Rule.at(line, f"{self.name} occurs")
        if problem.num_inputs > max(map(max, self.causes.values()), default=0):
            # Only the encoding tells which path a variable chooses.
            whole = islice(problem.clauses, problem._model_clauses)
            return rules_of([(occurs, whole)], circuit, problem.num_variables, budget)
        listed: list[tuple[Rule, list[list[int]]]] = []

        def stand_in(event: Definition, signal: int) -> int:
            formula = "".join(_pieces(content(event.element), 0)) or "false"
            own, rule = next(fresh), Rule.at(event.element.line, f"{event.name} = {formula}")
            listed.append((rule, [[-own, signal], [own, -signal]]))
            return own

        gates = gates_by_houses(self.definitions, self.causes, circuit, budget, stand_in)
        top = occurs, [list(self._terms(gates, circuit))]
        return rules_of([top, *listed], circuit, next(fresh) - 1, budget)


def _pieces(formulas: list[Element], depth: int) -> Iterator[str]:
    for place, formula in enumerate(formulas):
        yield ", " * bool(place)
        if not formula.children:
            yield formula.attributes.get("name") or formula.attributes.get("value", "")
        elif depth == _MOST_DEPTH:
            yield "..."
        else:
            yield " ".join([formula.tag, *formula.attributes.values()]) + "("
            yield from _pieces(formula.children, depth + 1)
            yield ")"
