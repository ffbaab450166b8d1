"""What the writer and the checker of a proof agree on; see docs/internals/proofs.md."""

import hashlib
from typing import NamedTuple

from bpe_core.arrays import distinct
from bpe_core.numbers.complex_numbers import Complex, Weight
from bpe_core.numbers.rationals import format_fraction
from bpe_core.problem import Problem


class Kind(NamedTuple):
    noun: str
    version: int
    # How to check it, for one who has taken it for the other kind.
    advice: str

    @property
    def magic(self) -> str:
        return f"bpe-{self.noun}"

    @property
    def first_line(self) -> str:
        return f"{self.magic} {self.version}"


VERSION = 3
PROOF = Kind("proof", VERSION, "it is checked against two formulas, IN and OUT")
CERTIFICATE = Kind("certificate", 2, "it is checked against one formula, without OUT")


def digest(problem: Problem, version: int) -> str:
    """Names a problem, whatever the order of its clauses and literals."""
    clauses: object
    if version == 1:
        clauses = sorted({tuple(sorted(set(clause))) for clause in problem.clauses})
    else:
        prints = distinct(problem.clauses.normalized().fingerprints())
        clauses = hashlib.sha256(prints.astype("<u8").tobytes()).hexdigest()
    numbers = [*problem.shown_weights().items(), (0, problem.multiplier)]
    weights = [(literal, _exact(weight)) for literal, weight in numbers]
    content = (problem.task, problem.num_variables, problem.show, weights, clauses)
    return hashlib.sha256(repr(content).encode()).hexdigest()


def _exact(weight: Weight) -> str:
    return str(weight) if isinstance(weight, Complex) else format_fraction(weight)
