"""Counts in rounds of rising effort, so that an easy formula is answered at once.

Each round spends longer on a tree decomposition, and longer on the search that it guides. Where the
decomposition shows that tables cost little more than the search has taken, they take over. Under
projection, `cubes` gets a turn after some rounds: it need not decide the shown variables first.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from bpe_core.budget import Budget
from bpe_core.errors import InputError
from bpe_core.rationals import product
from bpe_core.residual import Residual, Role
from counter.components import ComponentCounter, SearchLimits
from counter.cube_try import CubeTry
from counter.decomposition import MOST_EDGES, Decomposition, decompose
from counter.graph import Graph, primal_graph
from counter.tables import MAX_WIDTH, Plan, count_tables, plan_tables
from counter.tally import Tally
from counter.threads import run_all


class Round(NamedTuple):
    seconds: float  # for the decomposition; with 0 the search goes unguided
    ticks: float  # for the search; 200 million take about a second
    parallel: bool = False
    cube_ticks: int = 0  # for the turn of `cubes`, if the search fails


GLANCE = Round(0, 4_000_000)
SHORT = Round(0.02, 40_000_000)
_LONG = (
    Round(0.2, 150_000_000, True, 30_000_000),
    Round(0, 1e9, True, 100_000_000),
    Round(0, 7e9, True, 500_000_000),
    Round(4, math.inf, True),
)
# Tables are sure to end and a search is not, so the search gets only this part of their cost first.
_TABLE_ADVANTAGE = 5
# Smaller components, and those past the largest few, are counted together.
_LEAST_PART = 30
_MOST_PARTS = 32


class _Part:
    """Components that are counted together, with what earlier rounds found out about them."""

    def __init__(
        self, residual: Residual, engines: Sequence[str], limits: SearchLimits | None
    ) -> None:
        self.answer: tuple[Tally, str] | None = None
        self.residual = residual
        self._engines, self._limits = engines, limits
        self._searched = 0.0
        self._graph: Graph | None = None
        self._tree: Decomposition | None = None
        self._plan: Plan | None = None
        self._counter: ComponentCounter | None = None
        self._cubes: CubeTry | None = None

    def attempt(self, rounds: Sequence[Round], budget: Budget) -> None:
        for effort in rounds:
            if self.answer is None:
                self._round(effort, budget)
        self._counter = self._cubes = None  # The next part needs their memory.

    def _round(self, effort: Round, budget: Budget) -> None:
        if effort.seconds:
            self._decompose(effort.seconds, budget)
        ticks = effort.ticks
        if self._plan is not None:
            ticks = min(ticks, self._plan.ticks / _TABLE_ADVANTAGE - self._searched)
        if "components" in self._engines and ticks > 0:
            self._search(ticks, budget.jobs if effort.parallel else 1, budget)
        if self.answer is None and self._plan is not None and ticks < effort.ticks:
            budget.progress.note(f"chose tables: width {self._plan.width} bounds their cost")
            self._counter = None
            self.answer = count_tables(self.residual, self._plan, budget), "tables"
        if self.answer is None and effort.cube_ticks and "cubes" in self._engines:
            self._try_cubes(effort.cube_ticks, budget)

    def _try_cubes(self, ticks: int, budget: Budget) -> None:
        if not (self.residual.roles == Role.HIDDEN).any():
            return
        self._cubes = self._cubes or CubeTry(self.residual, budget)
        if (tally := self._cubes.turn(ticks)) is not None:
            budget.progress.note("chose cubes: variables are hidden, and its turn ended the count")
            self.answer = tally, "cubes"

    def _search(self, ticks: float, jobs: int, budget: Budget) -> None:
        self._searched += ticks
        self._counter = self._counter or ComponentCounter(
            self.residual, self._tree, jobs, budget, self._limits
        )
        if (tally := self._counter.run(ticks, budget)) is not None:
            self.answer = tally, "components"

    def _decompose(self, seconds: float, budget: Budget) -> None:
        residual = self.residual
        graph = self._graph = self._graph or primal_graph(residual.clauses, residual.num_variables)
        if len(graph.edges) > MOST_EDGES:
            return
        tree = decompose(graph, seconds, budget)
        budget.progress.note(
            f"tree decomposition of {residual.num_variables:,} variables: width {tree.width}"
        )
        if self._tree is None or tree.width < self._tree.width:
            self._tree, self._counter = tree, None
        if "tables" in self._engines:
            plans = [self._plan, plan_tables(residual, graph, tree, seconds, budget)]
            fitting = [
                plan for plan in plans if plan and 2 * plan.peak_bytes < budget.spare_bytes()
            ]
            self._plan = min(fitting, key=lambda plan: plan.ticks, default=None)


def _split(residual: Residual) -> list[Residual]:
    """The large components one by one, smallest first, after all the others as one."""
    roots = residual.components()
    sizes = np.bincount(roots)
    large = [
        root for root in np.argsort(sizes)[-_MOST_PARTS:].tolist() if sizes[root] >= _LEAST_PART
    ]
    masks = [~np.isin(roots, large), *(roots == root for root in large)]
    return [residual.part(mask) for mask in masks if mask.any()]


def _settled(residual: Residual) -> tuple[Tally, str]:
    satisfiable = bool(residual.satisfiable)
    return Tally(
        residual.outside_factor() if satisfiable else Fraction(0), satisfiable
    ), "components"


def try_count(
    residual: Residual, effort: Round, engines: Sequence[str], budget: Budget
) -> tuple[Tally, str] | None:
    """One round on the whole formula: the count and its engine, or `None`."""
    if not residual.num_variables:
        return _settled(residual)
    whole = _Part(residual, engines, None)
    whole.attempt([effort], budget)
    return whole.answer


def count_in_rounds(
    residual: Residual, engines: Sequence[str], budget: Budget, limits: SearchLimits | None = None
) -> tuple[Tally, str]:
    """The count, by one of the `engines`, and the engine that counted the largest part."""
    if not residual.num_variables:
        return _settled(residual)
    parts = [_Part(part, engines, limits) for part in _split(residual)]
    run_all([partial(part.attempt, [GLANCE, SHORT]) for part in parts], budget)
    answers = []
    for part in sorted(parts, key=lambda part: part.answer is None):
        part.attempt(_LONG, budget)
        if part.answer is None:
            raise InputError(
                f"the engine tables needs a width of at most {MAX_WIDTH}, and the memory for it"
            )
        if not part.answer[0].satisfiable:
            return part.answer
        answers.append(part.answer)
    value = product([residual.outside_factor(), *(tally.value for tally, _ in answers)])
    return Tally(value, True), answers[-1][1]
