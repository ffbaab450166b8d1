"""What a user can set about preprocessing."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from bpe_core.errors import InputError

Preset: TypeAlias = Literal["default", "paper"]
PRESETS: tuple[str, ...] = get_args(Preset)
DEFAULT_MAX_RESOLVENTS = 500
MAX_EFFORT = 1_000_000


@dataclass(frozen=True)
class Options:
    preset: str = "default"
    # max#C. 0 is no bound; `None` leaves the choice to the preset.
    max_conflicts: int | None = None
    # max#Res.
    max_resolvents: int = DEFAULT_MAX_RESOLVENTS
    # Scales the work that the passes may do. The published algorithms take no notice of it.
    effort: float = 1

    def __post_init__(self) -> None:
        if self.preset not in PRESETS:
            raise InputError(f"preset must be one of {', '.join(PRESETS)}, not {self.preset!r}")
        if not isinstance(self.effort, int | float) or not 0 < self.effort <= MAX_EFFORT:
            raise InputError(
                f"effort must be above 0 and at most {MAX_EFFORT:,}, not {self.effort!r}"
            )
        bounds = {"max_conflicts": self.max_conflicts or 0, "max_resolvents": self.max_resolvents}
        for name, bound in bounds.items():
            if not isinstance(bound, int) or not 0 <= bound < 2**60:
                raise InputError(f"{name} must be a whole number from 0 to 2**60, not {bound!r}")
