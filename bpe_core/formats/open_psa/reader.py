"""From the files of a risk model to the probability of a top gate or of a sequence.

Stored certificates rely on the order of the variables and gates.
"""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

from bpe_core.circuits.circuit import Circuit
from bpe_core.circuits.encoding import encode
from bpe_core.errors import InputError
from bpe_core.formats.open_psa.common_causes import common_causes
from bpe_core.formats.open_psa.definitions import Definition, Definitions, content, only_child
from bpe_core.formats.open_psa.event_trees import EventTrees, Path, summands
from bpe_core.formats.open_psa.expressions import Expressions
from bpe_core.formats.open_psa.outputs import Output, gates_by_houses
from bpe_core.formats.xml_tree import Element
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection, suggestion

_MOST_LISTED = 4


class RiskModel:
    """All of it is checked when it is made.

    Attributes:
        outputs: By name, the paths of each sequence; or without any, each gate that feeds no other.
    """

    def __init__(self, roots: Sequence[Element], mission_time: Decimal, budget: Budget) -> None:
        self._budget, self._circuit = budget, Circuit()
        self._definitions = definitions = Definitions(roots, budget)
        expressions = partial(Expressions, definitions, mission_time, budget)
        self._names: dict[str, int] = {}
        self._probabilities: list[Fraction] = []
        self._causes = self._basic_events(expressions())
        self._gates_under = gates_by_houses(definitions, self._causes, self._circuit, budget)
        gates, defined = self._gates_under(frozenset()), definitions.of_kind("gate")
        for gate in defined:
            gates.of_event(gate)
        tops = {gate.name: gate for gate in defined if gate.name not in gates.used}
        sequences = _by_shortest_name(
            EventTrees(definitions, expressions, budget).paths, definitions
        )
        for paths in sequences.values():
            summands(paths, self._gates_under, self._circuit)
        self.outputs: dict[str, Definition] | dict[str, list[Path]] = sequences or tops
        if not self.outputs:
            raise roots[0].error("the model has no gate and no sequence, so nothing to count")

    def _basic_events(self, expressions: Expressions) -> dict[str, list[int]]:
        """For each that has a probability, the variables that make it occur."""
        causes: dict[str, list[int]] = {}
        for definition in self._definitions.all:
            self._budget.check()
            kind, name, element, scope = definition
            if element.tag == "define-basic-event" and content(element):
                probability = expressions.probability(only_child(element), scope, name)
                causes[name] = [self._add_variable(name, probability, element)]
            elif kind == "CCF-group":
                for failed, probability in common_causes(
                    definition, self._definitions, expressions
                ):
                    variable = self._add_variable(f"[{'+'.join(failed)}]", probability, element)
                    for member in failed:
                        causes.setdefault(member, []).append(variable)
        return causes

    def _add_variable(self, name: str, probability: Fraction, element: Element) -> int:
        if name in self._names:
            raise element.error(f"two events are called {name!r}")
        self._probabilities.append(probability)
        self._names[name] = len(self._probabilities)
        return len(self._probabilities)

    def problem(self, output: int | str | None, show: Selection | None) -> Problem:
        own, total = Output(*self._pick(output), self._definitions, self._causes), len(self._names)
        signal, chances, factor = own.signal(self._gates_under, self._circuit, total)
        paths = {f"[{own.name}:path{x + 2}]": total + x + 1 for x in range(len(chances))}
        weights: dict[int, Fraction] = {}
        for variable, chance in enumerate(self._probabilities + chances, 1):
            weights |= {variable: chance, -variable: 1 - chance}
        names = self._names | paths
        problem = encode(self._circuit, signal, len(names), names, self._budget, show, weights)
        problem.multiplier = factor
        return problem._coming_from(own)

    def _pick(self, output: int | str | None) -> tuple[str, Definition | list[Path]]:
        names = list(self.outputs)
        if output is None and len(names) > 1:
            listed = ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)
            raise InputError(
                f"the model has {len(names)} outputs ({listed}); pick one with --output, or count "
                "each with --all-outputs (in Python: read with output=, or read_outputs)"
            )
        name = names[0] if output is None else str(output)
        if name in self.outputs:
            return name, self.outputs[name]
        if gate := self._definitions.find(name, ["gate"], ""):
            return name, gate
        if name in map(str, range(len(names))):
            return names[int(name)], self.outputs[names[int(name)]]
        gates = (gate.name for gate in self._definitions.of_kind("gate"))
        raise InputError(
            f"there is no gate or sequence {name!r}{suggestion(name, [*names, *gates])}"
        )


def _by_shortest_name(
    paths: dict[tuple[str, str], list[Path]], definitions: Definitions
) -> dict[str, list[Path]]:
    """A sequence goes by its own name, or where that is not enough, by INITIATOR.NAME."""
    places = {x.name: place for place, x in enumerate(definitions.of_kind("sequence"))}
    keys = sorted(paths, key=lambda key: places[key[1]])
    forms = [(own := x.rpartition(".")[2], f"{start}.{own}", f"{start}.{x}") for start, x in keys]
    uses = Counter(name for names in forms for name in names)
    return {
        next((name for name in names if uses[name] == 1), names[-1]): paths[key]
        for key, names in zip(keys, forms, strict=True)
    }
