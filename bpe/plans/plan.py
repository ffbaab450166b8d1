"""A plan is data: a row for each method, with the formula that it works on and its share."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from bpe_core.scheduling.method import Method
from counter.parts import Part


class On(Enum):
    INPUT = auto()  # the formula as it came
    LATEST = auto()  # each part in turn of what preprocessing has left so far
    FINAL = auto()  # the same, once preprocessing has ended


class Row(NamedTuple):
    name: str
    on: On
    share: float
    # Its method's results answer for the part, unless they are of the type `StageEnd`.
    start: Callable[[Part, Budget], Method[Any]]
    # It joins when a method of share 1 has had so many ticks.
    wait: float = 0


class StageEnd(NamedTuple):
    """A result of preprocessing: a formula with the same answer."""

    residual: Residual
    is_worth_starting_anew: bool
    is_last: bool


def _in_one_piece(residual: Residual) -> tuple[Residual, list[Part]]:
    return residual, [Part(residual)]


class Plan(NamedTuple):
    # For the display: "count", and "counting".
    verb: str
    stage: str
    # It works on the input. Without one, the input is the final formula.
    preprocessing: Row | None
    rows: Sequence[Row]
    # What is outside the parts of a formula, and these in the order in which they are taken.
    split: Callable[[Residual], tuple[Residual, list[Part]]] = _in_one_piece
    # Whether the result for one part spares all the others.
    is_decisive: Callable[[Any], bool] = lambda _: False
    # Whether to tell what preprocessing has left even if the answer came before its end.
    always_sums_up: bool = False
