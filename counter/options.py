"""What a user can set about the search."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

from bpe_core.errors import InputError
from counter.catalog import ENGINES, ENTAILMENTS, TRACING_ENGINES
from counter.question import COUNT, Question


@dataclass(frozen=True)
class SearchOptions:
    engine: str = "auto"
    # Of `chrono`. `None` leaves the choice to the engine.
    entailment: str | None = None
    # Of `dual`. Blocking clauses rule out both the negation and discounting.
    primal_only: bool = False
    blocking: bool = False
    max_discount: int | None = None
    # Gets a line for each rule that is applied.
    trace: Callable[[str], None] | None = None
    # Of `cubes`. Without it, each cube is one assignment.
    shrink: bool = True
    # Of the count, only so many need be right. `None` asks for all.
    digits: int | None = None
    # What the methods are asked, if not the count.
    question: Question = COUNT
    # For a certificate, where its log is kept meanwhile.
    folder: str | None = None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f"engine must be one of {', '.join(ENGINES)}, not {self.engine!r}")
        if self.entailment not in (None, *ENTAILMENTS):
            choices = ", ".join(ENTAILMENTS)
            raise InputError(f"entailment must be one of {choices}, not {self.entailment!r}")
        if self.digits is not None and not (isinstance(self.digits, Integral) and self.digits > 0):
            raise InputError(f"digits must be a whole number above 0, not {self.digits!r}")
        bound = self.max_discount or 0
        if not isinstance(bound, int) or not 0 <= bound < 2**60:
            raise InputError(f"max_discount must be a whole number from 0 to 2**60, not {bound!r}")
        if self.blocking and bound:
            raise InputError("blocking clauses cannot be combined with discounting")
        if self.entailment and self.chosen_engine != "chrono":
            raise InputError("entailment is an option of the engine chrono")
        if self._sets_dual and self.chosen_engine != "dual":
            raise InputError("primal-only, blocking and discounting are options of the engine dual")
        if not self.shrink and self.chosen_engine != "cubes":
            raise InputError("shrinking is an option of the engine cubes")
        if self.trace and self.chosen_engine not in TRACING_ENGINES:
            raise InputError(f"only the engines {' and '.join(TRACING_ENGINES)} have a trace")

    @property
    def _sets_dual(self) -> bool:
        return self.primal_only or self.blocking or self.max_discount is not None

    @property
    def chosen_engine(self) -> str:
        """Under `auto`, an option that belongs to an engine chooses that engine."""
        if self.engine != "auto":
            return self.engine
        if self.entailment:
            return "chrono"
        if not self.shrink:
            return "cubes"
        return "dual" if self._sets_dual or self.trace else "auto"
