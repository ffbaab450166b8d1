"""What `assume` and `weights` make of a question."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.selection import Selection, argument
from bpe_core.weights import NewWeights

if TYPE_CHECKING:
    from bpe.api.formula import Formula

# Here a formula may be any condition.
Assumptions: TypeAlias = Selection


class Assumed(NamedTuple):
    """Assumptions in a problem's numbering. `condition` has all that is more than literals."""

    literals: list[int]
    condition: "Formula | None"
    # The literal of each name in `condition`.
    meanings: Mapping[str, int]

    @classmethod
    def of(cls, assume: Assumptions, problem: Problem, budget: Budget) -> "Assumed":
        selector = problem._selector
        conditions: list[Formula] = []
        literals = selector.literals(assume, "assume", conditions)
        if not conditions:
            return cls(literals, None, {})
        condition = conditions[0].all(conditions)
        with argument("assume"):
            meanings = {name: selector.labelled(name) for name in condition._names(budget)}
        return cls(literals, condition, meanings)

    def applied_to(self, problem: Problem, budget: Budget) -> Problem:
        problem = problem._with_units(self.literals)
        if self.condition is None:
            return problem
        encoded = self.encoded(self.meanings, problem.num_variables, budget)
        return problem.with_clauses(encoded.clauses, encoded.num_variables)

    def encoded(self, meanings: Mapping[str, int], num_inputs: int, budget: Budget) -> Problem:
        """The condition as clauses. Its gates follow `num_inputs`, and change no count."""
        from bpe_core.circuits.circuit import Circuit
        from bpe_core.circuits.encoding import encode

        assert self.condition is not None
        circuit = Circuit()
        output = self.condition._signal(circuit, meanings.__getitem__, budget)
        return encode(circuit, output, num_inputs, {}, budget)


def asked(
    problem: Problem, assume: Assumptions, weights: NewWeights | None, budget: Budget
) -> Problem:
    if weights is not None:
        problem = problem.with_weights(weights)
    return Assumed.of(assume, problem, budget).applied_to(problem, budget)
