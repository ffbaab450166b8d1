"""The result of a count."""

from dataclasses import dataclass, field
from fractions import Fraction

from bpe_core import rationals
from bpe_core.problem import Size, Task


@dataclass(frozen=True, repr=False)
class Count:
    """`value` is an `int`, or a `Fraction` when the task is weighted. `str` prints any length."""

    value: int | Fraction
    # Of the clauses: weights can make the value 0 when there are models.
    satisfiable: bool
    task: Task
    engine: str
    # False for an estimate, and for a count that an external counter may have rounded.
    exact: bool = True
    # What preprocessing left for the engine.
    _searched: Size | None = field(default=None, compare=False)
    # Of an estimate under `approx`: it is within a factor 1 + epsilon with probability 1 - delta.
    epsilon: float | None = None
    delta: float | None = None

    @property
    def log10(self) -> float:
        """Of the absolute value; minus infinity for 0."""
        return rationals.log10(self.value)

    def __str__(self) -> str:
        if isinstance(self.value, Fraction):
            return rationals.format_scientific(self.value)
        return rationals.format_integer(self.value)

    def __repr__(self) -> str:
        return f"<Count {self.task}: {'' if self.exact else 'about '}{self}>"
