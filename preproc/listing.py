"""Hard components often have few models. CaDiCaL lists them, and the list replaces the clauses."""

from collections.abc import Generator, Iterator
from typing import TypeAlias

import numpy as np

from bpe_core.arrays import Ints, Mask, mask_of, variables_of
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.sat import StrongSolver
from preproc import effort
from preproc.elimination import forget_components
from preproc.halves import list_by_halves

# Models by row and variables by column.
_Table: TypeAlias = Mask


def settle_by_listing(residual: Residual, budget: Budget, doubtful: Mask) -> Iterator[None]:
    """Rewrite the components of the `doubtful` variables; failing that, fix their backbone."""
    if not doubtful.any():
        return
    budget.progress.stage("list models")
    roots = residual.components()
    inside = mask_of(roots[doubtful], residual.num_variables)[roots - 1]
    own = residual.clauses.holding(inside)
    kept = inside & (residual.support | residual.protected)
    # Each settled variable is the only difference between two models, so there are more models than
    # those. A list that cannot be complete is not worth a long clause for each.
    most = effort.LISTED_MODELS if (kept & residual.settled).sum() < effort.LISTED_MODELS else 0
    ticks = effort.FIRST_MODEL.of(residual, budget)
    with StrongSolver(residual.clauses.select(own), budget, ticks) as solver:
        listing = _list_models(solver, kept, most, effort.LISTING.of(residual, budget))
        models, is_complete = yield from listing
        if len(models) and inside.all() and not residual.satisfiable:
            residual.satisfiable, residual.guess = True, models[0]
        if not is_complete and 0 < len(models) <= min(most, effort.FEW_MODELS):
            every = yield from list_by_halves(residual.clauses.select(own), kept, budget)
            models, is_complete = (models, False) if every is None else (every, True)
        if not is_complete:
            # The blocking clauses also rule out other values of the hidden variables.
            proven = yield from _backbone(solver, models, doubtful & ~residual.hidden)
        elif not len(models):
            proven = Clauses.of([[]])
        elif _rewrite(residual, budget, models, kept, own):
            return
        else:
            proven = _units(models[0], _constant(models) & inside & ~residual.hidden)
    if len(proven):
        residual.propagate(proven + residual.clauses, budget)


def replace_by_models(residual: Residual, budget: Budget, models: _Table) -> None:
    """They are all that the formula has, on its support and its protected variables."""
    kept = residual.support | residual.protected
    if not len(models):
        residual.propagate(Clauses.of([[]]), budget)
        return
    before = residual.satisfiable, residual.guess
    residual.satisfiable, residual.guess = True, models[0]
    if not _rewrite(residual, budget, models, kept, np.ones(len(residual.clauses), dtype=np.bool_)):
        residual.satisfiable, residual.guess = before


def _literals(model: Mask, variables: Mask) -> Ints:
    numbers = variables_of(variables)
    return np.where(model[variables], numbers, -numbers)


def _units(model: Mask, variables: Mask) -> Clauses:
    return Clauses.from_columns(_literals(model, variables))


def _constant(models: _Table) -> Mask:
    constant: Mask = np.logical_and.reduce(models == models[0])
    return constant


def _list_models(
    solver: StrongSolver, kept: Mask, most: int, ticks: int
) -> Generator[None, None, tuple[_Table, bool]]:
    """Models that differ on the kept variables, and whether there is no other.

    The solver's ticks are for the first, which most passes depend on, and `ticks` for the next. The
    gaps grow towards the end of a list, so each model doubles what has been spent, up to a limit.
    """
    models: list[Mask] = []
    answer = None
    while (
        len(models) <= most and not solver.exhausted and (answer := (yield from solver.solving()))
    ):
        if not models:
            last_tick = solver.spent + ticks * (effort.MOST_EARNINGS if most else 1)
        solver.ticks = min(solver.spent + max(solver.spent * bool(models), ticks), last_tick)
        models.append(solver.model(len(kept)))
        solver.add((-_literals(models[-1], kept)).tolist())
    return np.array(models, dtype=np.bool_).reshape(-1, len(kept)), answer is False


def _backbone(
    solver: StrongSolver, models: _Table, candidates: Mask
) -> Generator[None, None, Clauses]:
    """Asks for a model against any of the candidates, so that one refutation proves them all."""
    if len(models):
        candidates = candidates & _constant(models)
        while not solver.exhausted and candidates.any():
            against = (-_literals(models[0], candidates)).tolist()
            solver.add(against)
            solver.prefer(against)
            if (answer := (yield from solver.solving())) is False:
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
