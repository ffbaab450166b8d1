"""What a problem keeps of the model behind it, to speak to users in their own terms."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bpe_core.arrays import Integers
from bpe_core.clauses import Clauses


class Rule(NamedTuple):
    """One rule of a formula or a model.

    Attributes:
        number: Its line in a model. Without lines, as for the clauses of DIMACS, its place from 1.
        text: What it says.
        line: Its line, or `None`.
    """

    number: int
    text: str
    line: int | None = None

    @classmethod
    def at(cls, line: int, text: str) -> "Rule":
        return cls(line, text, line)


class Rules(NamedTuple):
    """Clauses with a problem's models, and with helper variables that follow the problem's."""

    clauses: Clauses
    # For each clause its rule, from 0; or -1 if it only defines a helper.
    owners: Integers
    describe: Callable[[int], Rule]


class Siblings(NamedTuple):
    """Variables that a page shows together: a group of features, or the states of a node."""

    # A group's keyword or cardinality in UVL, or "node".
    kind: str
    members: Sequence[int]
    parent: int | None = None
    name: str | None = None
