"""Constraints as clauses, with a gate only where plain clauses would be too many.

Stored certificates name these clauses and gates by number, so their order is part of that format.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from bpe_core.circuits.circuit import FALSE, TRUE, Circuit, Operator
from bpe_core.circuits.encoding import defined
from bpe_core.clauses import Clauses
from bpe_core.outline import Rule, Rules
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of

# Up to so many alternatives exclude each other in pairs. More get a chain of gates, whose size is
# linear: with 300 in a group it is counted seven times as fast.
MOST_IN_PAIRS = 32
# The literals that are repeated in each clause if a conjunction is multiplied out.
_MOST_REPEATED = 8


def clauses_of(signal: int, circuit: Circuit) -> Iterator[list[int]]:
    """Clauses over signals that together are equivalent to the signal."""
    pending: list[tuple[list[int], int]] = [([], signal)] if signal != TRUE else []
    while pending:
        others, signal = pending.pop()
        if abs(signal) <= TRUE:
            yield others if signal == FALSE else [*others, signal]
            continue
        operator, operands = circuit.gates[abs(signal) - TRUE - 1]
        if operator == Operator.AND and signal > 0:
            pending += [(others, operand) for operand in reversed(operands)]
        elif operator == Operator.AND:
            clause = [*others, *_disjuncts(signal, circuit)]
            last = max(clause)
            if last > TRUE and last not in others and len(clause) <= 1 + _MOST_REPEATED:
                pending.append(([x for x in clause if x != last], last))
            else:
                yield clause
        elif operator == Operator.XOR and len(operands) == 2 and not others:
            left, right = operands[0], operands[1] if signal > 0 else -operands[1]
            yield from ([left, right], [-left, -right])
        else:
            yield [*others, signal]


def _disjuncts(signal: int, circuit: Circuit) -> Iterator[int]:
    pending, seen = [signal], {signal}
    while pending:
        signal = pending.pop()
        if signal < FALSE and (gate := circuit.gates[FALSE - 1 - signal]).operator == Operator.AND:
            new = [-operand for operand in reversed(gate.operands) if -operand not in seen]
            seen.update(new)
            pending += new
        else:
            yield signal


def exclusion_chain(
    variables: Sequence[int], circuit: Circuit, pulse: Callable[[], None]
) -> Iterator[list[int]]:
    """That at most one is true: each excludes the disjunction of those before it."""
    earlier = variables[0]
    for variable in variables[1:]:
        pulse()
        yield [-earlier, -variable]
        earlier = circuit.disjunction((earlier, variable))


def rules_of(
    listed: Iterable[tuple[Rule, Iterable[Sequence[int]]]],
    circuit: Circuit,
    num_inputs: int,
    budget: Budget,
) -> Rules:
    """From each rule with its clauses over signals."""
    required, rules, owners = Constraints(circuit, budget), list[Rule](), list[int]()
    for rule, clauses in listed:
        own = [[x for x in clause if x != FALSE] for clause in clauses if TRUE not in clause]
        required.add(own)
        owners += [len(rules)] * len(own)
        rules.append(rule)
    encoded, _ = required.encoded(num_inputs)
    definitions = [-1] * (len(encoded) - len(owners))
    return Rules(encoded, np.array(definitions + owners, dtype=np.int64), rules.__getitem__)


class Constraints:
    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self._circuit, self._budget, self._pulse = circuit, budget, pulse_of(budget)
        self._clauses: list[Sequence[int]] = []
        self._alternatives: defaultdict[int, list[Sequence[int]]] = defaultdict(list)

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        self._pulse()
        self._clauses += clauses

    def at_most_one(self, variables: Sequence[int]) -> None:
        if len(variables) <= MOST_IN_PAIRS:
            self._alternatives[len(variables)].append(variables)
        else:
            self.add(exclusion_chain(variables, self._circuit, self._pulse))

    def encoded(self, num_inputs: int) -> tuple[Clauses, int]:
        """The clauses, and the number of variables."""
        literals = np.fromiter(chain.from_iterable(self._clauses), np.int32)
        batches = [Clauses.from_sizes(literals, np.fromiter(map(len, self._clauses), np.int32))]
        for size, groups in self._alternatives.items():
            self._budget.check()
            members = -np.array(groups, dtype=np.int32)
            sides = (members[:, side].ravel() for side in np.triu_indices(size, 1))
            batches.append(Clauses.from_columns(*sides))
        return defined(self._circuit, Clauses.joined(batches), num_inputs, self._budget)
