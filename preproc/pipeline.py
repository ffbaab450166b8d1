"""The order of the passes. Every pass leaves a residual with the problem's count."""

from collections.abc import Callable, Iterator
from functools import partial

from bpe_core.budget import Budget
from bpe_core.clauses import Fingerprints
from bpe_core.residual import Residual
from preproc import effort
from preproc.addition import add_variables
from preproc.backbone import fix_backbone
from preproc.bipartition import bipartition, published_bipartition, reopen
from preproc.elimination import (
    drop_hidden_components,
    eliminate,
    published_elimination,
    remove_blocked,
    tabulate,
)
from preproc.equivalences import merge_equivalences
from preproc.gates import define_by_gates
from preproc.options import Options
from preproc.padoa import define_hidden
from preproc.simplification import probe, subsume, vivify
from preproc.tightening import fingerprints, shorten_and_sparsify, sweep

Pass = Callable[[Residual, Budget], None]

# What one elimination may add in each round of trials: literals, as a multiple of the literals per
# variable, and clauses.
_GROWTH = ((1, 2), (3, 4), (10, 16), (40, 64))
# A round is repeated, so many times at most, while it brings the cost below this share.
_REPEATS = 3
_WORTH_REPEATING = 0.97


class Pipeline:
    """Shrinks one residual, in stages of rising cost. It may be stopped at any point."""

    def __init__(self, residual: Residual, options: Options, budget: Budget) -> None:
        self._residual, self._options = residual, options
        self._budget = budget.with_effort(options.effort)
        self._trial_literals = effort.scaled(effort.TRIAL_LITERALS, self._budget)
        self._bipartition = partial(bipartition, options=options)

    def reduce(self) -> None:
        """Algorithm 1, B then E, and by default further rounds."""
        self.simplify()
        self.find_support()
        self.eliminate_outputs()
        self.tighten()

    def compress(self) -> None:
        """The last stage, for a formula that is to be written."""
        if self._options.preset != "paper":
            self._run(add_variables)

    def stages_for_counting(self) -> Iterator[None]:
        """Pauses after each of three stages, so that a count can be tried in between."""
        self._budget.jobs = 1  # The others are counting.
        self.simplify()
        yield
        self.find_support()
        self.eliminate_outputs()
        yield
        self._trial_literals = effort.scaled(effort.TRIAL_LITERALS_FOR_COUNTING, self._budget)
        self.tighten()
        if self._options.preset != "paper":
            self._run(define_hidden)
        yield

    def simplify(self) -> None:
        """What needs no SAT solver. Cheap outputs go now, so that the rest is tested on less."""
        if self._options.preset != "paper":
            self._run(merge_equivalences, subsume, probe, merge_equivalences)
            self._run(define_by_gates, remove_blocked, self._eliminate(0))

    def find_support(self) -> None:
        """Algorithm B."""
        if self._options.preset == "paper":
            self._run(partial(published_bipartition, options=self._options))
            return
        self._run(fix_backbone, drop_hidden_components, probe, sweep, merge_equivalences)
        self._run(partial(vivify, prefer_shortening=True), self._bipartition)

    def eliminate_outputs(self) -> None:
        """Algorithm E."""
        if self._options.preset == "paper":
            self._run(partial(published_elimination, options=self._options))
            return
        self._run(remove_blocked, self._eliminate(1, simplify_occurrences=True))
        self._run(drop_hidden_components, vivify, define_by_gates)

    def tighten(self) -> None:
        """Let the formula grow on trial, shrink it by SAT calls, and keep it if it ends smaller."""
        if self._options.preset == "paper" or self._residual.size.literals > self._trial_literals:
            return
        self._try(tabulate)
        self._run(*self._tightening(None))
        start = _cost(self._residual)
        for literal_growth, clause_growth in _GROWTH:
            for _ in range(_REPEATS):
                gain = self._try(self._eliminate(literal_growth, clause_growth), remove_blocked)
                if gain > _WORTH_REPEATING:
                    break
        for _ in range(_REPEATS):
            gain = self._try(
                reopen, partial(define_by_gates, rarest_outputs=True), self._eliminate(1, 2)
            )
            if gain > _WORTH_REPEATING:
                break
        if _cost(self._residual) < start:
            self._run(sweep, merge_equivalences, self._bipartition, self._eliminate(1, 2))
            self._try(tabulate)
            self._run(*self._tightening(None))
        self._run(drop_hidden_components, define_by_gates)

    def _eliminate(
        self, literal_growth: float, clause_growth: int = 0, simplify_occurrences: bool = False
    ) -> Pass:
        return partial(
            eliminate,
            options=self._options,
            literal_growth=literal_growth,
            clause_growth=clause_growth,
            simplify_occurrences=simplify_occurrences,
        )

    @staticmethod
    def _tightening(tested: Fingerprints | None) -> tuple[Pass, ...]:
        return (
            subsume,
            partial(vivify, prefer_shortening=True),
            partial(shorten_and_sparsify, tested=tested),
            merge_equivalences,
            vivify,
        )

    def _try(self, *passes: Pass) -> float:
        """Run passes on a copy, tighten it, and keep it if smaller. Returns the cost ratio."""
        self._trial_literals -= len(self._residual.clauses.literals)
        if self._trial_literals < 0:
            return 1
        residual, trial = self._residual, self._residual.copy()
        self._run(*passes, on=trial)
        if trial.size == residual.size:
            return 1
        self._run(*self._tightening(fingerprints(residual)), on=trial)
        ratio = _cost(trial) / _cost(residual)
        if ratio < 1:
            residual.become(trial)
        else:
            self._budget.progress.note("that was no smaller, and is undone")
        return ratio

    def _run(self, *passes: Pass, on: Residual | None = None) -> None:
        residual, progress = on or self._residual, self._budget.progress
        for step in passes:
            if not residual.num_variables:
                return
            self._budget.check()
            name = getattr(step, "func", step).__name__.replace("_", " ")
            progress.stage(name)
            step(residual, self._budget)
            progress.note(f"{name}: {residual.size}, support {residual.support.sum():,}")


def _cost(residual: Residual) -> int:
    """A hundredth fewer variables is worth a hundredth more literals."""
    return (1 + residual.num_variables) * (1 + len(residual.clauses.literals))
