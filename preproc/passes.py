"""What a pass is, and how a list of them is run."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import _native

# It shrinks the residual and keeps its count. A long one is a generator, and yields where it can
# pause.
Pass: TypeAlias = Callable[[Residual, Budget], Iterator[None] | None]

# What a pass costs beside its kernel's loop and its SAT calls.
_TICKS_PER_PASS, _TICKS_PER_LITERAL = 40_000, 12


def run_passes(passes: Iterable[Pass], residual: Residual, budget: Budget) -> Iterator[None]:
    """Pauses after each, and wherever it does."""
    for step in passes:
        if not residual.num_variables:
            return
        budget.check()
        name = getattr(step, "func", step).__name__.replace("_", " ")
        budget.progress.stage(name)
        budget.spend(_TICKS_PER_PASS + _TICKS_PER_LITERAL * len(residual.clauses.literals))
        _native.take_ticks()  # Any that are left over belong to other work.
        yield from step(residual, budget) or ()
        budget.spend(_native.take_ticks())
        budget.progress.note(f"{name}: {residual.size}, support {residual.support.sum():,}")
        yield
