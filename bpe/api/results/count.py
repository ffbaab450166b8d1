"""The result of a count."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from bpe_core.numbers import rationals
from bpe_core.numbers.complex_numbers import Complex, joined, log10
from bpe_core.problem import Size, Task


@dataclass(frozen=True, eq=False, repr=False)
class Count:
    """The result of a count. `str` prints it at any length; `int` and `float` convert it.

    It compares and hashes as its `value`, with numbers and with other counts, and is false at 0.

    Attributes:
        value: An `int`; a `Fraction` when the task is weighted, and a `Complex` when it is complex.
        satisfiable: Whether the clauses have a model. Weights can make the value 0 when they do.
        task: "mc", "pmc" (with a show set), "wmc" (with weights), "pwmc" (with both) or
            "amc-complex" (with complex weights).
        engine: What found the answer.
        exact: False for an estimate, and for a count that another counter may have rounded.
        epsilon: An estimate is within a factor 1 + `epsilon` of the count; otherwise `None`.
        delta: It misses that factor with probability at most `delta`; otherwise `None`.
    """

    value: int | Fraction | Complex
    satisfiable: bool
    task: Task
    engine: str
    exact: bool = True
    # What preprocessing left for the engine.
    _searched: Size | None = None
    epsilon: float | None = None
    delta: float | None = None

    @property
    def log10(self) -> float:
        """Of the absolute value; minus infinity for 0."""
        return log10(self.value)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __hash__(self) -> int:
        return hash(self.value)

    def __eq__(self, other: object) -> Any:
        return self.value == _value_of(other)

    def __ne__(self, other: object) -> Any:
        return self.value != _value_of(other)

    def __lt__(self, other: object) -> Any:
        return self.value < _value_of(other)

    def __le__(self, other: object) -> Any:
        return self.value <= _value_of(other)

    def __gt__(self, other: object) -> Any:
        return self.value > _value_of(other)

    def __ge__(self, other: object) -> Any:
        return self.value >= _value_of(other)

    def __int__(self) -> int:
        return int(self._real("int"))

    def __float__(self) -> float:
        try:
            return float(self._real("float"))
        except OverflowError:
            raise OverflowError("the count is too large for a float; use value or log10") from None

    def __complex__(self) -> complex:
        return complex(self.value)

    def _real(self, kind: str) -> int | Fraction:
        if isinstance(self.value, Complex):
            raise TypeError(f"a complex count is no {kind}; use complex(), or value.real")
        return self.value

    def __str__(self) -> str:
        if isinstance(self.value, Complex):
            return joined(*map(rationals.format_scientific, (self.value.real, self.value.imag)))
        if isinstance(self.value, Fraction):
            return rationals.format_scientific(self.value)
        return rationals.format_integer(self.value)

    def __repr__(self) -> str:
        return f"<Count {self.task}: {'' if self.exact else 'about '}{self}>"


def _value_of(other: object) -> Any:
    return other.value if isinstance(other, Count) else other
