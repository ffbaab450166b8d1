"""What `assume` and `weights` make of a question."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union, cast

from bpe_core.budget import Budget
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.selection import Selection
from bpe_core.weights import NewWeights

if TYPE_CHECKING:
    from bpe.api.formula import Formula

Assumptions: TypeAlias = Union[str, "Formula", Iterable[Union[int, str, "Formula"]]]


class Assumed(NamedTuple):
    """Assumptions in a problem's numbering. `condition` has all that is more than literals."""

    literals: list[int]
    condition: "Formula | None"
    # The literal of each name in `condition`.
    meanings: Mapping[str, int]

    @classmethod
    def of(cls, assume: Assumptions, problem: Problem, budget: Budget) -> "Assumed":
        is_list = isinstance(assume, Iterable) and not isinstance(assume, str | Mapping)
        items: list[Any] = list(cast(Iterable[Any], assume)) if is_list else [assume]
        # Told without the class, as most runs have no need to load it.
        if not any(hasattr(item, "to_problem") for item in items):
            selection = cast(Selection, items if is_list else assume)
            return cls(problem.literals(selection, "assume"), None, {})
        from bpe.api.formula import Formula

        literals = problem.literals([x for x in items if not isinstance(x, Formula)], "assume")
        signed, condition = Formula.all(x for x in items if isinstance(x, Formula))._split()
        selector = problem._selector
        try:
            literals += [sign * selector.literal(name) for name, sign in signed]
            names = () if condition is None else condition._names(budget)
            return cls(literals, condition, {x: selector.literal(x) for x in names})
        except InputError as error:
            raise InputError(f"assume: {error.cause}") from None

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
