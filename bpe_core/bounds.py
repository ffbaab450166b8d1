"""What is certain of a count that has not ended."""

from typing import NamedTuple


class Bounds(NamedTuple):
    """What is proved of a count. Each is `None` where nothing is known.

    Attributes:
        satisfiable: True if there is a model.
        log10_lower: The count is at least 10 to this power.
        log10_upper: It is at most 10 to this power.
    """

    satisfiable: bool | None = None
    log10_lower: float | None = None
    log10_upper: float | None = None

    def __str__(self) -> str:
        satisfiable, lower, upper = self
        if lower is not None and upper is not None:
            return f"the count is between 10^{lower} and 10^{upper}"
        facts = ["there is a model"] * bool(satisfiable)
        return ", and ".join(facts + [f"the count is at most 10^{upper}"] * (upper is not None))
