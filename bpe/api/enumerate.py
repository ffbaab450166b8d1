"""`enumerate`: the models as pairwise disjoint cubes."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from bpe.api.assumptions import Assumptions, asked
from bpe.api.expansion import expanded
from bpe.api.read import ProblemLike, as_problem
from bpe.plans.disjoint import prepare_pair
from bpe.plans.projection import projection
from bpe_core.arrays import Ints
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.portions import check_room
from counter.catalog import EngineName, Entailment
from counter.disjoint.search import for_listing, list_cubes
from counter.options import SearchOptions
from preproc.options import Options

# Bounds the memory that the literals common to all cubes take in one batch.
_LITERALS_PER_BATCH = 2**18
# Of about 65 that completing a cube and printing it take for each variable.
_BYTES_PER_COMPLETED = 40


def enumerate(
    problem: ProblemLike,
    *,
    limit: int | None = None,
    full: bool = False,
    minimal: bool = False,
    max_size: int | None = None,
    assume: Assumptions = (),
    engine: EngineName = "auto",
    preprocess: bool = True,
    entailment: Entailment | None = None,
    primal_only: bool = False,
    blocking: bool = False,
    trace: Callable[[str], None] | None = None,
    shrink: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Iterator[list[int]]:
    """Disjoint cubes over the shown variables that cover the models, found as they are asked for.

    Weights play no part. The time limit runs from this call.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, or a python-sat
            formula.
        limit: The most cubes to give; by default all.
        full: Make each cube one model.
        minimal: In place of cubes, give each least set of shown variables that a model makes true:
            a fault tree's minimal cut sets.
        max_size: Of those, give only the sets of at most so many variables.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        engine: "dual" (which "auto" means here), "chrono" or "cubes".
        preprocess: False hands the input to the search as it is.
        entailment: For the engine `chrono`, the test that closes a cube early: "syntactic",
            "polynomial", "sat" or "forall-exists".
        primal_only: For the engine `dual`: do not search the negation.
        blocking: For the engine `dual`: block each model by a clause. Implies `primal_only`.
        trace: For `dual` and `chrono`: is called with a line for each rule applied.
        shrink: For the engine `cubes`: whether to shrink each model to a cube.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        An iterator of cubes. Each is a list of literals, ordered by variable; a variable that it
        leaves out may take either value.

    Raises:
        InputError: The input or an argument is wrong.
        LimitError: A limit was reached, here or while iterating.

    >>> list(enumerate([[1, 2]]))
    [[1], [-1, 2]]
    """
    search = SearchOptions(engine, entailment, primal_only, blocking, trace=trace, shrink=shrink)
    with limited(budget, timeout, memory, jobs) as budget:
        problem = asked(as_problem(problem, budget), assume, None, budget)
        batches = listed_batches(
            problem,
            search,
            budget,
            preprocess,
            limit=limit,
            full=full,
            minimal=minimal,
            max_size=max_size,
        )
        return chain.from_iterable(batches)


def listed_batches(
    problem: Problem,
    search: SearchOptions,
    budget: Budget,
    preprocess: bool = True,
    *,
    limit: int | None,
    full: bool,
    minimal: bool,
    max_size: int | None,
) -> Iterator[Clauses]:
    if not minimal:
        if max_size is not None:
            raise InputError("a largest size is for minimal sets; ask for those too")
        return cube_batches(problem, search, preprocess, limit, full, budget)
    if full or search != SearchOptions():
        raise InputError("minimal sets cannot be combined with full, an engine or its options")
    _check_whole("limit", limit)
    _check_whole("max_size", max_size)
    return _first(limit, _all_minimal(problem, max_size, budget))


def _all_minimal(problem: Problem, max_size: int | None, budget: Budget) -> Iterator[Clauses]:
    from bpe.plans.minimal import minimal_models

    with limited(budget, None, None):
        residual = projection(problem, budget)
        fixed = residual.fixed_shown()
        fixed = fixed[fixed > 0]
        room = None if max_size is None else min(max_size - len(fixed), residual.num_variables)
        if room is None or room >= 0:
            for sets in minimal_models(residual, room, budget):
                yield from _all_completed(sets.substitute(residual.originals), fixed)


def _check_whole(name: str, number: int | None) -> None:
    if number is not None and not (isinstance(number, int) and number >= 0):
        raise InputError(f"{name} must be a whole number from 0, not {number!r}")


def cube_batches(
    problem: Problem,
    search: SearchOptions,
    preprocess: bool,
    limit: int | None,
    full: bool,
    budget: Budget,
) -> Iterator[Clauses]:
    search = for_listing(search, budget)
    _check_whole("limit", limit)
    if full and problem.show is None:
        check_room(problem.num_inputs, _BYTES_PER_COMPLETED, budget)
    batches = _all_batches(problem, search, preprocess, budget)
    if full:
        batches = expanded(batches, problem._columns(None, budget), budget)
    return _first(limit, batches)


def _first(limit: int | None, batches: Iterator[Clauses]) -> Iterator[Clauses]:
    if limit is None:
        yield from batches
    while limit and (batch := next(batches, None)) is not None:
        kept = min(limit, len(batch))
        yield batch.select(np.arange(len(batch)) < kept)
        limit -= kept


def _all_batches(
    problem: Problem, search: SearchOptions, preprocess: bool, budget: Budget
) -> Iterator[Clauses]:
    with limited(budget, None, None):
        residual = projection(problem, budget)
        pair = prepare_pair(residual, search, Options() if preprocess else None, budget)
        fixed = residual.fixed_shown()
        budget.progress.stage("enumerating")
        for cubes in list_cubes(pair, search, budget):
            yield from _all_completed(cubes, fixed)


def _all_completed(cubes: Clauses, fixed: Ints) -> Iterator[Clauses]:
    step = max(1, _LITERALS_PER_BATCH // (1 + len(fixed)))
    for start in range(0, len(cubes), step):
        offsets = cubes.offsets[start : start + step + 1]
        part = Clauses(cubes.literals[offsets[0] : offsets[-1]], offsets - offsets[0])
        yield _completed(part, fixed)


def _completed(cubes: Clauses, fixed: Ints) -> Clauses:
    """Each cube with the literals that hold in every model, ordered by variable."""
    rows = np.arange(len(cubes))
    literals = np.concatenate((cubes.literals, np.tile(fixed, len(cubes))))
    owners = np.concatenate((np.repeat(rows, cubes.sizes), np.repeat(rows, len(fixed))))
    order = np.argsort((owners << 32) | np.abs(literals), kind="stable")
    return Clauses.from_sizes(literals[order], cubes.sizes + len(fixed))
