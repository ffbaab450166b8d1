"""python-sat's cardinality and weighted constraints, as the lines of `p cnf+` give them.

Each becomes a decision diagram of gates. python-sat's own encodings will not do: their helper
variables would add models.
"""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import quote
from bpe_core.formats.dimacs.directives import parse_integer
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of

if TYPE_CHECKING:
    from bpe_core.circuits.circuit import Circuit

RELATION = re.compile(rb"[<>=]+")


class Bound(NamedTuple):
    """The weights of the true literals add up to at most `most`."""

    literals: list[int]
    most: int
    weights: list[int]


def parse_bound(text: bytes, relation: re.Match[bytes], num_variables: int) -> Bound:
    """`LIT... <= K` or `w WEIGHT*LIT... <= K`, or either with `>=`."""
    terms, right = text[: relation.start()].split(), text[relation.end() :].split()
    if relation[0] not in (b"<=", b">="):
        raise InputError(f"a cardinality line takes '<=' or '>=', not {quote(relation[0])}")
    if len(right) != 1 and right[1:2] != [b"c"]:
        raise InputError("a cardinality line ends in one number, its bound, with no closing 0")
    weights = [1] * len(terms)
    if terms[:1] in ([b"w"], [b"W"]):
        pairs = [term.split(b"*") for term in terms[1:]]
        if odd := next((pair for pair in pairs if len(pair) != 2), None):
            raise InputError(f"a 'w' line takes WEIGHT*LITERAL, not {quote(b'*'.join(odd))}")
        weights, terms = [parse_integer(pair[0]) for pair in pairs], [pair[1] for pair in pairs]
    literals = [parse_integer(term) for term in terms]
    if 0 in literals:
        raise InputError("0 is not a literal; a cardinality line stands alone, with no closing 0")
    if (largest := max(map(abs, literals), default=0)) > num_variables:
        raise InputError(f"variable {largest} is above the header's {num_variables}")
    if relation[0] == b"<=":
        return Bound(literals, parse_integer(right[0]), weights)
    return Bound([-x for x in literals], sum(weights) - parse_integer(right[0]), weights)


def bound_signals(bounds: Iterable[Bound], circuit: "Circuit", budget: Budget) -> list[int]:
    pulse = pulse_of(budget)
    return [
        circuit.at_most(zip(literals, weights, strict=True), most, pulse)
        for literals, most, weights in bounds
    ]


def with_bounds(problem: Problem, bounds: list[Bound], budget: Budget) -> Problem:
    """The gates follow the problem's variables, which define them."""
    if not bounds:
        return problem
    from bpe_core.circuits.circuit import Circuit
    from bpe_core.circuits.encoding import encode

    circuit = Circuit()
    output = circuit.conjunction(bound_signals(bounds, circuit, budget))
    gates = encode(circuit, output, problem.num_variables, {}, budget)
    return problem.with_clauses(gates.clauses, gates.num_variables)
