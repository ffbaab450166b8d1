"""A plan is the rows of the catalog that may answer one request, and how its formula is split."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from bpe_core.residual import Residual
from bpe_core.runtime.seeds import Seed
from counter.catalog import Row, rows_for
from counter.estimates.guarantee import Guarantees
from counter.options import SearchOptions
from counter.parts import Part
from preproc.options import Options


@dataclass(frozen=True)
class Request(SearchOptions):
    """The options of the engines, and those of the methods in this package."""

    # `None` if nothing is to be preprocessed.
    preprocessing: Options | None = None
    seed: Seed | None = None
    guarantees: Guarantees | None = None
    # How many of the heaviest models are wanted.
    total: int = 1


class StageEnd(NamedTuple):
    """A result of preprocessing: a formula with the same answer."""

    residual: Residual
    is_worth_starting_anew: bool
    is_last: bool


def _in_one_piece(residual: Residual) -> tuple[Residual, list[Part]]:
    return residual, [Part(residual)]


class Plan(NamedTuple):
    request: Request
    # Their methods' results answer for the part, unless they are of the type `StageEnd`.
    rows: Sequence[Row]
    # For the display: "count", and "counting".
    verb: str
    stage: str
    # What is outside the parts of a formula, and these in the order in which they are taken.
    split: Callable[[Residual], tuple[Residual, list[Part]]] = _in_one_piece
    # Whether the result for one part spares all the others.
    is_decisive: Callable[[Any], bool] = lambda _: False

    @classmethod
    def of(cls, question: str, request: Request, *rest: Any) -> Self:
        return cls(request, rows_for(question, request.chosen_engine), *rest)
