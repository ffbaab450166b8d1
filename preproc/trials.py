"""Lets the formula grow on trial, shrinks it by SAT calls, and keeps it if it ends smaller."""

from collections.abc import Generator, Iterator
from functools import partial

from bpe_core.clauses import Fingerprints
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import effort
from preproc.bipartition import bipartition, reopen
from preproc.elimination import drop_hidden_components, eliminate, remove_blocked, tabulate
from preproc.equivalences import merge_equivalences
from preproc.gates import define_by_gates
from preproc.options import Options
from preproc.passes import Pass, run_passes
from preproc.simplification import subsume, vivify
from preproc.tightening import fingerprints, shorten_and_sparsify, sweep

# What one elimination may add in each round of trials: literals, as a multiple of the literals per
# variable, and clauses.
_GROWTH = ((1, 2), (3, 4), (10, 16), (40, 64))
# A round is repeated, so many times at most, while it brings the cost below this fraction.
_REPEATS = 3
_WORTH_REPEATING = 0.97


def trials(residual: Residual, budget: Budget, options: Options, literals: int) -> Iterator[None]:
    """They end when the formulas that they started from add up to so many `literals`."""
    literals = effort.scaled(literals, budget)
    if residual.size.literals > literals:
        return
    run, tries = partial(run_passes, residual=residual, budget=budget), _Trials(literals, budget)

    def growing(literals: int, clauses: int) -> Pass:
        return partial(eliminate, options=options, literal_growth=literals, clause_growth=clauses)

    yield from tries.once(residual, tabulate)
    yield from run(_tightening(None))
    start = _cost(residual)
    for growth in _GROWTH:
        yield from tries.while_paying(residual, growing(*growth), remove_blocked)
    other_outputs = partial(define_by_gates, rarest_outputs=True)
    yield from tries.while_paying(residual, reopen, other_outputs, growing(1, 2))
    if _cost(residual) < start:
        find_outputs = partial(bipartition, options=options)
        yield from run((sweep, merge_equivalences, find_outputs, growing(1, 2)))
        yield from tries.once(residual, tabulate)
        yield from run(_tightening(None))
    yield from run((drop_hidden_components, define_by_gates))


class _Trials:
    def __init__(self, literals: int, budget: Budget) -> None:
        self._literals_left, self._budget = literals, budget

    def while_paying(self, residual: Residual, *passes: Pass) -> Iterator[None]:
        for _ in range(_REPEATS):
            if (yield from self.once(residual, *passes)) > _WORTH_REPEATING:
                break

    def once(self, residual: Residual, *passes: Pass) -> Generator[None, None, float]:
        """Run passes on a copy, tighten it, and keep it if smaller. Returns the cost ratio."""
        self._literals_left -= len(residual.clauses.literals)
        if self._literals_left < 0:
            return 1
        trial = residual.copy()
        yield from run_passes(passes, trial, self._budget)
        if trial.size == residual.size:
            return 1
        yield from run_passes(_tightening(fingerprints(residual)), trial, self._budget)
        ratio = _cost(trial) / _cost(residual)
        if ratio < 1:
            residual.become(trial)
        else:
            self._budget.progress.note("that was no smaller, and is undone")
        return ratio


def _tightening(tested: Fingerprints | None) -> tuple[Pass, ...]:
    return (
        subsume,
        partial(vivify, prefer_shortening=True),
        partial(shorten_and_sparsify, tested=tested),
        merge_equivalences,
        vivify,
    )


def _cost(residual: Residual) -> int:
    """A hundredth fewer variables is worth a hundredth more literals."""
    return (1 + residual.num_variables) * (1 + len(residual.clauses.literals))
