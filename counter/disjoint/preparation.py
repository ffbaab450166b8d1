"""Preprocessing for the engines that find cubes, in a formula and, for some, its negation."""

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter.disjoint.pair import Pair, Side, pair_of
from counter.disjoint.search import needs_dual
from counter.engine import Preprocessor
from counter.gates import Gates
from counter.options import SearchOptions


def prepare_pair(
    residual: Residual, search: SearchOptions, preprocessor: Preprocessor | None, budget: Budget
) -> Pair:
    """The pair to search.

    B+E would dissolve the gates that make the negation propagate, so a circuit goes without it.
    """
    budget.progress.stage("recovering gates")
    if preprocessor is None:
        # The entailment tests differ in how they treat hidden variables, so they get them all.
        gates = Gates(residual, budget, keep_hidden=search.chosen_engine == "chrono")
        return pair_of(gates, needs_dual(search))
    gates = Gates(residual, budget)
    if not gates.look_like_circuit:
        preprocessor.reduce(residual, budget)
        budget.progress.summary(f"left to search: {residual.size}")
        gates = Gates(residual, budget)
    pair = pair_of(gates, needs_dual(search))
    budget.progress.stage("eliminating encoding variables")

    def shrunk(side: Side) -> Side:
        return Side(preprocessor.forget(side.clauses, side.own, residual, budget), side.own)

    return pair._replace(primal=shrunk(pair.primal), dual=pair.dual and shrunk(pair.dual))
