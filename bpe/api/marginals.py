"""`marginals`."""

import time
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from bpe.api.circuits.compiled import BYTES_PER_SHARE, Compiled
from bpe.api.compile import compiled_in_steps, protected_variables
from bpe.api.load import Subject, as_subject
from bpe_core.budget import Budget, limited
from bpe_core.portions import check_room
from bpe_core.problem import Problem
from bpe_core.selection import Selection

# After each step of work: the marginals, or else the share of the variables that is still due.
_Outcomes: TypeAlias = Iterator[dict[int, Fraction] | float]

# The circuit for all variables gets so many seconds before the groups begin.
_HEAD_START = 0.3
_FIRST_GROUP = 16
# A group may take so many steps more than twice those of a circuit that protects nothing.
_SPARE_STEPS = 2


def marginals(
    problem: Subject,
    *,
    assume: Selection = (),
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> dict[int, Fraction]:
    """For each shown variable, the exact share of the count in which it is true.

    Args:
        problem: A `Problem`, a path, an open file, a list of clauses, a `Formula`, a python-sat
            formula, or a `Compiled`.
        assume: Literals to take as true: numbers or names, with a minus sign for not.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Fraction` by variable number. Under weights it is the variable's probability.

    Raises:
        InputError: The count is 0, or the input or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> marginals([[1, 2], [-1, 3]])
    {1: Fraction(1, 2), 2: Fraction(3, 4), 3: Fraction(3, 4)}
    """
    with limited(budget, timeout, memory, jobs) as budget:
        subject = as_subject(problem, budget)
        if not isinstance(subject, Problem):
            return subject.marginals(assume=assume, budget=budget)
        subject = subject.assuming(assume)
        if subject.show is None:
            check_room(subject.num_inputs, BYTES_PER_SHARE, budget)
        seconds = {_at_once(subject, preprocess, budget): 0.0}
        if preprocess:
            seconds[_in_groups(subject, budget.quiet())] = _HEAD_START
        while True:
            way, started = min(seconds, key=seconds.__getitem__), time.monotonic()
            if isinstance(outcome := next(way), dict):
                return outcome
            # The nearer a way is to its end, the more of the time it gets.
            seconds[way] += (time.monotonic() - started) * outcome**2


def _at_once(problem: Problem, preprocess: bool, budget: Budget) -> _Outcomes:
    for compiled in compiled_in_steps(problem, None, preprocess, budget):
        yield 1 if compiled is None else compiled.marginals(budget=budget)


def _in_groups(problem: Problem, budget: Budget) -> _Outcomes:
    """A circuit for a few variables at a time, from which B+E has taken all that they do not need.

    One circuit must tell apart the values of all outputs together, and can be exponentially larger
    than one for each. The groups grow while they compile at once, and shrink when they do not.
    """
    steps, compiled = yield from _attempt(problem, [], None, 1, budget)
    assert compiled is not None
    shares = compiled.marginals(budget=budget)
    shown = problem.shown_variables()
    due = shown[~np.isin(shown, list(shares))]
    size, total = _FIRST_GROUP, len(due)
    while len(due):
        most = 2 * steps + _SPARE_STEPS if size > 1 else None
        group = due[:size].tolist()
        taken, compiled = yield from _attempt(problem, group, most, len(due) / total, budget)
        if compiled is None:
            size = max(1, size // 4)
        else:
            shares |= compiled.marginals(budget=budget)
            due, size = due[size:], 2 * size if taken <= steps else size
    yield dict(sorted(shares.items()))


def _attempt(
    problem: Problem, group: list[int], most_steps: int | None, due: float, budget: Budget
) -> Generator[float, None, tuple[int, Compiled | None]]:
    """Pauses after each step. Returns their number, and the circuit if they were enough."""
    steps = compiled_in_steps(problem, protected_variables(problem, group), True, budget)
    taken, compiled = 0, None
    while compiled is None and taken != most_steps:
        taken, compiled = taken + 1, next(steps)
        yield due
    return taken, compiled
