"""Counts in rounds of rising effort, so that an easy formula is answered at once.

Each round spends longer on a tree decomposition, and longer on the search that it guides. Where the
decomposition shows that tables cost little more than the search has taken, they take over. Under
projection, `cubes` gets a turn after some rounds: it need not decide the shown variables first.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from bpe_core.budget import Budget
from bpe_core.errors import InputError, TimeLimitError
from bpe_core.rationals import product
from bpe_core.residual import Residual
from counter.components import ComponentCounter, SearchLimits
from counter.cube_try import CubeTry
from counter.decomposition import MOST_EDGES, Decomposition, decompose
from counter.graph import Graph, primal_graph
from counter.sideline import Sideline
from counter.table_plans import MAX_WIDTH, Plan, cheapest, improve, plan_tables
from counter.tables import count_tables
from counter.tally import Tally
from counter.threads import run_all

# A count, and the engine that found it.
Answer = tuple[Tally, str]
_Attempt = Callable[[Budget], Answer | None]


class Round(NamedTuple):
    seconds: float  # for the decomposition; with 0 the search goes unguided
    ticks: float  # for the search; 200 million take about a second
    cube_ticks: int = 0  # for the turn of `cubes`, if the search fails


GLANCE = Round(0, 4_000_000)
SHORT = Round(0.02, 40_000_000)
_LONG = (
    Round(0.2, 150_000_000, 30_000_000),
    Round(0, 1e9, 100_000_000),
    Round(0, 7e9, 500_000_000),
    Round(4, math.inf),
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
        self.answer: Answer | None = None
        self.residual = residual
        self._engines, self._limits = engines, limits
        self._has_hidden = bool(residual.hidden.any())
        self._searched = 0.0
        self._tree: Decomposition | None = None
        self._plan: Plan | None = None
        self._counter: ComponentCounter | None = None
        self._cubes: CubeTry | None = None

    @cached_property
    def _graph(self) -> Graph:
        return primal_graph(self.residual.clauses, self.residual.num_variables)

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
        search = partial(self._search, ticks)
        if self._plan is not None and ticks < effort.ticks:
            self.answer = search(budget) or self._fill_tables(self._plan, budget)
        elif effort.cube_ticks and "cubes" in self._engines and self._has_hidden:
            self.answer = _either(search, partial(self._try_cubes, effort.cube_ticks), budget)
        else:
            self.answer = search(budget)

    def _search(self, ticks: float, budget: Budget) -> Answer | None:
        if "components" not in self._engines or ticks <= 0:
            return None
        self._searched += ticks
        self._counter = self._counter or ComponentCounter(
            self.residual, self._tree, budget, self._limits
        )
        tally = self._counter.run(ticks, budget)
        return tally and (tally, "components")

    def _fill_tables(self, plan: Plan, budget: Budget) -> Answer:
        self._counter = None
        plan = improve(plan, self.residual, self._graph, budget)
        budget.progress.note(f"chose tables: width {plan.width} bounds their cost")
        return count_tables(self.residual, plan, budget), "tables"

    def _try_cubes(self, ticks: int, budget: Budget) -> Answer | None:
        self._cubes = self._cubes or CubeTry(self.residual, budget)
        if (tally := self._cubes.turn(ticks, budget)) is None:
            return None
        budget.progress.note("chose cubes: variables are hidden, and its turn ended the count")
        return tally, "cubes"

    def _decompose(self, seconds: float, budget: Budget) -> None:
        residual, graph = self.residual, self._graph
        if len(graph.edges) > MOST_EDGES:
            return
        tree = decompose(graph, seconds, budget)
        budget.progress.note(
            f"tree decomposition of {residual.num_variables:,} variables: width {tree.width}"
        )
        if self._tree is None or tree.width < self._tree.width:
            self._tree, self._counter = tree, None
        if "tables" in self._engines:
            plan = plan_tables(residual, graph, tree, seconds, budget)
            self._plan = cheapest([self._plan, plan], budget)


def _either(search: _Attempt, turn: _Attempt, budget: Budget) -> Answer | None:
    """The `turn` uses one core: after the `search` if that is all there is, or else beside it."""
    if budget.jobs == 1:
        return search(budget) or turn(budget)
    foreground = budget.share(1)
    with Sideline[Answer](budget, foreground) as sideline:
        sideline.start(search)
        with suppress(TimeLimitError):
            if answer := turn(foreground):
                return answer
        return sideline.finish()


def _split(residual: Residual) -> list[Residual]:
    """The large components one by one, smallest first, after all the others as one."""
    roots = residual.components()
    sizes = np.bincount(roots)
    large = [
        root for root in np.argsort(sizes)[-_MOST_PARTS:].tolist() if sizes[root] >= _LEAST_PART
    ]
    masks = [~np.isin(roots, large), *(roots == root for root in large)]
    return [residual.part(mask) for mask in masks if mask.any()]


def _settled(residual: Residual) -> Answer:
    satisfiable = bool(residual.satisfiable)
    return Tally(
        residual.outside_factor() if satisfiable else Fraction(0), satisfiable
    ), "components"


def try_count(
    residual: Residual, effort: Round, engines: Sequence[str], budget: Budget
) -> Answer | None:
    """One round on the whole formula: the count and its engine, or `None`."""
    if not residual.num_variables:
        return _settled(residual)
    whole = _Part(residual, engines, None)
    whole.attempt([effort], budget)
    return whole.answer


def count_in_rounds(
    residual: Residual, engines: Sequence[str], budget: Budget, limits: SearchLimits | None = None
) -> Answer:
    """The count, by one of the `engines`, and the engine that counted the largest part."""
    if not residual.num_variables:
        return _settled(residual)
    parts = [_Part(part, engines, limits) for part in _split(residual)]
    for effort in (GLANCE, SHORT):
        run_all([partial(part.attempt, [effort]) for part in parts if not part.answer], budget)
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
