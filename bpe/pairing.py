"""Preprocessing for the engines that find cubes, in a formula and, for some, its negation."""

from bpe.preprocessing import reduce_in_time
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from counter.disjoint import needs_dual
from counter.pair import Gates, Pair, Side
from counter.search_options import SearchOptions
from preproc import _native, effort
from preproc.options import Options


def prepare_pair(
    residual: Residual, search: SearchOptions, options: Options | None, share: float, budget: Budget
) -> Pair:
    """The pair to search. With `options`, preprocessing may take `share` of the time that is left.

    B+E would dissolve the gates that make the negation propagate, so a circuit goes without it.
    """
    budget.progress.stage("recovering gates")
    if options is None:
        # The entailment tests differ in how they treat hidden variables, so they get them all.
        gates = Gates(residual, budget, keep_hidden=search.chosen_engine == "chrono")
        return gates.pair(needs_dual(search))
    gates = Gates(residual, budget)
    if not gates.look_like_circuit:
        reduce_in_time(residual, options, budget.share(share))
        budget.progress.summary(f"left to search: {residual.size}")
        gates = Gates(residual, budget)
    pair = gates.pair(needs_dual(search))
    budget.progress.stage("eliminating encoding variables")
    ticks = effort.ELIMINATION.of(residual)
    return pair._replace(
        primal=_shrink(pair.primal, options, ticks, budget),
        dual=None if pair.dual is None else _shrink(pair.dual, options, ticks, budget),
    )


def _shrink(side: Side, options: Options, ticks: int, budget: Budget) -> Side:
    """Forget those of the side's own variables that can go without making it larger."""
    clauses = side.clauses.propagated(len(side.own), budget)
    is_long = clauses.sizes > 1
    rules = _native.EliminationRules(
        max_resolvents=options.max_resolvents,
        literal_growth=0,
        clause_growth=0,
        simplify_occurrences=False,
        extended=True,
    )
    formula = clauses.select(is_long).native(len(side.own))
    left, _ = _native.eliminate(formula, side.own, rules, ticks, budget.poll)
    return Side(clauses.select(~is_long) + Clauses(*left), side.own)
