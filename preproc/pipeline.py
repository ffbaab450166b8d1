"""The order of the passes. Every pass leaves a residual with the problem's count."""

from collections.abc import Callable
from functools import partial

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from preproc.backbone import fix_backbone
from preproc.bipartition import bipartition, published_bipartition
from preproc.elimination import (
    drop_hidden_components,
    eliminate,
    published_elimination,
    remove_blocked,
)
from preproc.equivalences import merge_equivalences
from preproc.gates import define_by_gates
from preproc.options import Options
from preproc.simplification import probe, subsume, vivify

Pass = Callable[[Residual, Budget], None]


def _run(residual: Residual, budget: Budget, *passes: Pass) -> None:
    for step in passes:
        if not residual.num_variables:
            return
        budget.check()
        name = getattr(step, "func", step).__name__.replace("_", " ")
        budget.progress.stage(name)
        step(residual, budget)
        budget.progress.note(f"{name}: {residual.size}, support {residual.support.sum():,}")


def find_support(residual: Residual, options: Options, budget: Budget) -> None:
    """Algorithm B. By default, cheap outputs go first, so that the rest is tested on less."""
    if options.preset == "paper":
        _run(residual, budget, partial(published_bipartition, options=options))
        return
    _run(
        residual,
        budget,
        merge_equivalences,
        subsume,
        probe,
        merge_equivalences,
        define_by_gates,
        remove_blocked,
        partial(eliminate, options=options),
        fix_backbone,
        drop_hidden_components,
        probe,
        merge_equivalences,
        partial(vivify, prefer_shortening=True),
        partial(bipartition, options=options),
    )


def reduce(residual: Residual, options: Options, budget: Budget) -> None:
    """Algorithm 1: B, then E."""
    find_support(residual, options, budget)
    if options.preset == "paper":
        _run(residual, budget, partial(published_elimination, options=options))
        return
    for growth in (0, 8, 32, 32):
        forget = partial(
            eliminate, options=options, literal_growth=growth, simplify_occurrences=True
        )
        _run(residual, budget, remove_blocked, forget, vivify, merge_equivalences)
    _run(residual, budget, drop_hidden_components, define_by_gates)
