"""The engines that find cubes, by name. They preprocess a formula and, for some, its negation."""

from collections.abc import Generator

from bpe.plans.plan import Request
from bpe.plans.reduction import reduce_before
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import stepwise
from counter.disjoint.pair import Pair, Side, pair_of
from counter.disjoint.search import count_cubes, needs_dual
from counter.gates import Gates
from counter.options import SearchOptions
from counter.parts import Part
from counter.tally import Tally
from preproc.elimination import forget
from preproc.options import Options


@stepwise
def by_cubes(part: Part, request: Request, budget: Budget) -> Generator[Tally, None, None]:
    pair = prepare_pair(part.residual, request, request.preprocessing, budget)
    budget.progress.stage("counting")
    yield count_cubes(pair, request, budget)


def prepare_pair(
    residual: Residual, search: SearchOptions, options: Options | None, budget: Budget
) -> Pair:
    """The pair to search.

    B+E would dissolve the gates that make the negation propagate, so a circuit goes without it.
    """
    budget.progress.stage("recovering gates")
    if options is None:
        # The entailment tests differ in how they treat hidden variables, so they get them all.
        gates = Gates(residual, budget, keep_hidden=search.chosen_engine == "chrono")
        return pair_of(gates, needs_dual(search))
    gates = Gates(residual, budget)
    if not gates.look_like_circuit:
        reduce_before("search", residual, options, budget)
        gates = Gates(residual, budget)
    pair = pair_of(gates, needs_dual(search))
    budget.progress.stage("eliminating encoding variables")

    def shrunk(side: Side) -> Side:
        return Side(forget(side.clauses, side.own, residual, options, budget), side.own)

    return pair._replace(primal=shrunk(pair.primal), dual=pair.dual and shrunk(pair.dual))
