"""Hard components often have few models. CaDiCaL lists them, and the list replaces the clauses."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from bpe_core.arrays import Ints, Mask, mask_of, variables_of
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.errors import TimeLimitError
from bpe_core.residual import Residual
from bpe_core.sat import StrongSolver
from preproc import effort
from preproc.elimination import forget_components

# Models by row and variables by column.
_Table: TypeAlias = Mask

_WAIT_SECONDS = 0.02
# The memory that must be spare for a second process, and for a copy of the formula in each.
_BYTES_BESIDE, _BYTES_PER_LITERAL_BESIDE = 300_000_000, 1000


class _Findings(NamedTuple):
    models: _Table
    # Whether there is no other model.
    is_complete: bool
    units: Clauses


class Listing:
    """Rewrites the components of the `doubtful` variables; failing that, fixes their backbone."""

    def __init__(self, residual: Residual, doubtful: Mask, budget: Budget) -> None:
        self._residual, self._budget = residual, budget
        roots = residual.components()
        self._inside = mask_of(roots[doubtful], residual.num_variables)[roots - 1]
        self._own = residual.clauses.holding(self._inside)
        self._kept = self._inside & (residual.support | residual.protected)
        ticks = effort.FIRST_MODEL.of(residual, budget), effort.LISTING.of(residual, budget)
        # The blocking clauses also rule out other values of the hidden variables.
        candidates = doubtful & ~residual.hidden
        self._search = partial(
            _search, residual.clauses.select(self._own), self._kept, candidates, ticks
        )

    def run(self) -> None:
        self._apply(self._search(self._budget))

    def run_then(self, following: Callable[[Residual, Budget], None]) -> None:
        """As `run` and then `following`, with the same result, but on two cores if there are.

        The search mostly gains nothing. So what follows starts at once on a copy, which is dropped
        if the search does gain. CaDiCaL holds the GIL, so it gets a process and not a thread.
        """
        residual, budget = self._residual, self._budget
        needed = _BYTES_BESIDE + _BYTES_PER_LITERAL_BESIDE * residual.size.literals
        findings = None
        if budget.jobs > 1 and budget.spare_bytes() > needed:
            ahead = residual.copy()
            try:
                findings = self._search_beside(partial(following, ahead))
            except TimeLimitError:
                residual.become(ahead)
                raise
            if findings is not None and not self._gains(findings):
                residual.become(ahead)
                return
        self._apply(findings or self._search(budget))
        following(residual, budget)

    def _search_beside(self, work: Callable[[Budget], None]) -> _Findings | None:
        """`None` if no process could do it."""
        from bpe_core.parallel.child import Child

        budget = self._budget
        with suppress(OSError), Child(self._search) as child:
            findings = cache(child.result)

            def is_overtaken() -> bool:
                return (
                    child.ends_within(0)
                    and (found := findings()) is not None
                    and self._gains(found)
                )

            with suppress(TimeLimitError):
                work(budget.until(is_overtaken))
            budget.check()
            while not child.ends_within(_WAIT_SECONDS):
                budget.check()
            return findings()
        return None

    def _finds_first_model(self, models: _Table) -> bool:
        return bool(len(models) and self._inside.all() and not self._residual.satisfiable)

    def _gains(self, findings: _Findings) -> bool:
        return (
            findings.is_complete
            or bool(len(findings.units))
            or self._finds_first_model(findings.models)
        )

    def _apply(self, findings: _Findings) -> None:
        residual, (models, is_complete, proven) = self._residual, findings
        if self._finds_first_model(models):
            residual.satisfiable, residual.guess = True, models[0]
        if is_complete and not len(models):
            proven = Clauses.of([[]])
        elif is_complete:
            if _rewrite(residual, self._budget, models, self._kept, self._own):
                return
            proven = _units(models[0], _constant(models) & self._inside & ~residual.hidden)
        if len(proven):
            residual.propagate(proven + residual.clauses, self._budget)


def _search(
    clauses: Clauses,
    kept: Mask,
    candidates: Mask,
    ticks: tuple[int, int],
    budget: Budget | None = None,
) -> _Findings:
    with StrongSolver(clauses, budget or Budget(), ticks[0]) as solver:
        models, is_complete = _list_models(solver, kept, ticks[1])
        units = Clauses.of([]) if is_complete else _backbone(solver, models, candidates)
    return _Findings(models, is_complete, units)


def _literals(model: Mask, variables: Mask) -> Ints:
    numbers = variables_of(variables)
    return np.where(model[variables], numbers, -numbers)


def _units(model: Mask, variables: Mask) -> Clauses:
    return Clauses.from_columns(_literals(model, variables))


def _constant(models: _Table) -> Mask:
    constant: Mask = np.logical_and.reduce(models == models[0])
    return constant


def _list_models(solver: StrongSolver, kept: Mask, ticks: int) -> tuple[_Table, bool]:
    """Models that differ on the kept variables, and whether there is no other.

    The solver's ticks are for the first, which most passes depend on, and `ticks` for the rest.
    """
    models: list[Mask] = []
    answer = None
    while (
        len(models) <= effort.LISTED_MODELS and not solver.exhausted and (answer := solver.solve())
    ):
        if not models:
            solver.ticks = solver.spent + ticks
        models.append(solver.model(len(kept)))
        solver.add((-_literals(models[-1], kept)).tolist())
    return np.array(models, dtype=np.bool_).reshape(-1, len(kept)), answer is False


def _backbone(solver: StrongSolver, models: _Table, candidates: Mask) -> Clauses:
    """Asks for a model against any of the candidates, so that one refutation proves them all."""
    if len(models):
        candidates = candidates & _constant(models)
        while not solver.exhausted and candidates.any():
            against = (-_literals(models[0], candidates)).tolist()
            solver.add(against)
            solver.prefer(against)
            if (answer := solver.solve()) is False:
                return _units(models[0], candidates)
            if answer:
                candidates &= solver.model(len(candidates)) == models[0]
    return Clauses.of([])


def _rewrite(residual: Residual, budget: Budget, models: _Table, kept: Mask, own: Mask) -> bool:
    """Keep just enough variables to tell the models apart. False if that is no smaller."""
    staying = kept & (residual.uneven | residual.protected | _constant(models))
    support = kept & residual.support
    staying |= _distinguishing(models, staying & support, support)
    table = Clauses.of(_table_clauses(models, variables_of(staying).tolist()))
    if len(table.literals) > residual.clauses.sizes[own].sum():
        return False
    residual.define(variables_of(support & ~staying))
    clauses = table + residual.clauses.select(~own)
    forget_components(residual, clauses.propagated(residual.num_variables, budget))
    return True


def _distinguishing(models: _Table, given: Mask, candidates: Mask) -> Mask:
    """Candidates that, with the given variables, define the others. Even splits come first."""
    chosen = np.zeros_like(given)
    imbalance = np.abs(2 * models.sum(axis=0) - len(models))
    varying = imbalance < len(models)
    others = np.flatnonzero(candidates & varying & ~given)
    order = [
        *np.flatnonzero(given & varying),
        *others[np.argsort(imbalance[others], kind="stable")],
    ]
    classes = np.zeros(len(models), dtype=np.int64)
    for column in order:
        finer = np.unique(2 * classes + models[:, column], return_inverse=True)[1]
        chosen[column], classes = finer.max() > classes.max(), finer
    return chosen


def _table_clauses(models: _Table, variables: list[int]) -> Iterator[list[int]]:
    """Clauses with just these models: in a decision tree, each value that a path forces."""
    pending: list[tuple[_Table, list[int], list[int]]] = [(models, variables, [])]
    while pending:
        rows, undecided, path = pending.pop()
        constant = _constant(rows)
        yield from ([*path, v if rows[0, v - 1] else -v] for v in undecided if constant[v - 1])
        if varying := [v for v in undecided if not constant[v - 1]]:
            fork, *rest = varying
            is_true = rows[:, fork - 1]
            pending += [
                (rows[is_true], rest, [*path, -fork]),
                (rows[~is_true], rest, [*path, fork]),
            ]
