"""Preprocessing and compiling in turn."""

from collections.abc import Callable, Iterator

from bpe_core.arrays import Bytes
from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter.dnnf._native import Dnnf
from counter.dnnf.compiler import Compilation

# The steps of compiling after each stage of preprocessing, which may spare the stages that follow.
_STEPS_BETWEEN = (2, 5)


def compiling_steps(
    residual: Residual,
    stages: Iterator[None],
    roles: Callable[[Residual], Bytes],
    budget: Budget,
) -> Iterator[Dnnf | None]:
    """`None` after each step of work, and at last a circuit for the residual as it then is."""
    for steps in _STEPS_BETWEEN:
        if next(stages, False) is False:
            break
        budget.progress.stage("compiling")
        compilation = Compilation.of(residual, roles(residual), budget)
        for _ in range(steps):
            yield compilation.step()
    for _ in stages:
        yield None
    budget.progress.summary(f"left to compile: {residual.size}")
    budget.progress.stage("compiling")
    compilation = Compilation.of(residual, roles(residual), budget)
    while True:
        yield compilation.step()
