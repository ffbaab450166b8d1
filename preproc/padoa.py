"""Padoa's test: x is defined by a set S if two models that agree on S cannot differ on x."""

from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from bpe_core.arrays import Ints, Mask, mask_of, variables_of
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.sat import SatSolver, Solver
from preproc import _native, effort

# Clauses in a local test: more prove more, fewer cost less.
_NEIGHBOURHOOD = 100

_MakeSolver = Callable[[Clauses], Solver]


def _doubled(clauses: Clauses, shared: Mask) -> Clauses:
    """The clauses and a copy, in which the unshared variables are shifted past the last."""
    own = np.arange(1, len(shared) + 1)
    images = np.where(shared, own, own + len(shared))
    return clauses + clauses.select(clauses.holding(~shared)).substitute(images)


class PadoaOracle:
    """One incremental solver on the formula and a copy of it; learnt clauses stay between tests.

    Each candidate has a selector that ties it to its copy. Candidates are tested in the given
    order, each against the inputs so far and all later candidates. One selector per block of later
    candidates implies theirs, which keeps the list of assumptions short.
    """

    _BLOCK = 64

    def __init__(
        self, clauses: Clauses, inputs: Mask, candidates: Ints, make_solver: _MakeSolver
    ) -> None:
        total = self._copy_shift = len(inputs)
        self._candidates: list[int] = candidates.tolist()
        positions = np.arange(len(candidates))
        self._first_selector = 2 * total + 1
        self._first_block = self._first_selector + len(candidates)
        self._end_of_blocks = self._first_block + -(-len(candidates) // self._BLOCK)
        selectors = self._first_selector + positions
        ties = (
            Clauses.from_columns(-selectors, -candidates, candidates + total)
            + Clauses.from_columns(-selectors, candidates, -candidates - total)
            + Clauses.from_columns(-(self._first_block + positions // self._BLOCK), selectors)
        )
        self.solver = make_solver(_doubled(clauses, inputs) + ties)

    def tests(self, max_conflicts: int | None) -> Iterator[tuple[int, bool | None]]:
        """Each candidate, and whether it is defined. One that is given up on stays an input."""
        for position, variable in enumerate(self._candidates):
            block, selector = position // self._BLOCK, self._first_selector + position
            end_of_block = min(self._first_selector + (block + 1) * self._BLOCK, self._first_block)
            if position % self._BLOCK == 0:
                self.solver.add([-(self._first_block + block)])
            assumptions = [
                *range(self._first_block + block + 1, self._end_of_blocks),
                *range(selector + 1, end_of_block),
                variable,
                -(variable + self._copy_shift),
            ]
            can_differ = self.solver.solve(assumptions, max_conflicts)
            self.solver.add([-selector if can_differ is False else selector])
            yield variable, None if can_differ is None else not can_differ


def define_hidden(residual: Residual, budget: Budget) -> Iterator[None]:
    """Mark the hidden variables that the support defines, so that a counter may branch on them."""
    hidden = residual.hidden
    if not hidden.any():
        return
    total = residual.num_variables
    outputs = np.zeros(total, dtype=np.bool_)
    with SatSolver(
        _doubled(residual.clauses, ~hidden), budget, effort.HIDDEN_PADOA.of(residual, budget)
    ) as solver:
        for variable in variables_of(hidden).tolist():
            if not hidden[variable - 1] or solver.exhausted:
                continue
            answer = yield from solver.solving(
                [variable, -variable - total], effort.LOCAL_CONFLICTS
            )
            if answer:  # These two models acquit every variable on which they differ.
                values = solver.model(2 * total)
                hidden &= values[:total] == values[total:]
            elif answer is not None:
                outputs[variable - 1] = True
                solver.add([-variable, variable + total])
                solver.add([variable, -variable - total])
    residual.define(variables_of(outputs))


def define_locally(residual: Residual, candidates: Ints, budget: Budget) -> Iterator[None]:
    """Test each candidate on the few clauses around it, against the rest of the support."""
    neighbourhoods = _native.Neighbourhoods(residual.native())
    shared = residual.support
    credit = effort.LOCAL_TESTS_ON_CREDIT
    try:
        for variable in candidates.tolist():
            formula = Clauses(*neighbourhoods.padoa_formula(variable, shared, _NEIGHBOURHOOD))
            with SatSolver(formula, budget) as solver:
                if (yield from solver.solving([], effort.LOCAL_CONFLICTS)) is False:
                    shared[variable - 1] = False
                    credit += effort.LOCAL_TESTS_PER_SUCCESS
            if (credit := credit - 1) == 0:
                break
    finally:  # What is proved stays proved when time runs out.
        residual.define(candidates[~shared[candidates - 1]][::-1])


def define_globally(
    residual: Residual,
    candidates: Ints,
    budget: Budget,
    max_conflicts: int | None,
    ticks: effort.Earnings = effort.UNBOUNDED,
    kind: Callable[..., Solver] = SatSolver,
) -> Generator[None, None, Ints]:
    """Lines 4 to 8 of Algorithm 2. Returns the candidates whose test ran out of conflicts.

    These, and any that are left untested, stay in the support.
    """
    if not len(candidates):
        return candidates
    inputs = residual.support & ~mask_of(candidates, residual.num_variables)
    oracle = PadoaOracle(
        residual.clauses, inputs, candidates, partial(kind, budget=budget, ticks=ticks.start)
    )
    outputs: list[int] = []
    too_hard = []
    try:
        with oracle.solver as solver:
            for variable, defined in oracle.tests(max_conflicts):
                if defined:
                    outputs.append(variable)
                    solver.ticks = ticks.after(len(outputs))
                else:
                    residual.settled[variable - 1] = True
                if defined is None:
                    too_hard.append(variable)
                if solver.exhausted:
                    break
                yield
    finally:
        # Each output may rest on later ones.
        residual.define(np.array(outputs[::-1], dtype=np.int32))
    return np.array(too_hard, dtype=np.int32)
