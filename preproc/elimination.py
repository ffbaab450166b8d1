"""Algorithm E: forgets outputs and hidden variables where that does not grow the formula.

Forgetting a hidden variable keeps the projected count by definition. Forgetting an output keeps it
because each model of the rest extends to the output in exactly one way.
"""

import numpy as np

from bpe_core._native import least_degree_order
from bpe_core.arrays import Mask, NativeFormula, mask_of, variables_of
from bpe_core.clauses import Clauses
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import _native, effort
from preproc.options import Options
from preproc.simplification import vivify

# No counter minds the first width, and past the second none follows a tree.
_HARMLESS_WIDTH, _MOST_WIDTH = 8, 100
# The edges that one elimination may add in each try. The last try is kept whatever its width.
_EDGE_GROWTHS = (None, 16, 4, 0)


def published_elimination(residual: Residual, budget: Budget, options: Options) -> None:
    """Algorithm 3: each round retries the variables that the one before postponed."""
    rules = _native.EliminationRules(
        max_resolvents=options.max_resolvents,
        literal_growth=effort.UNLIMITED - 1,
        clause_growth=0,
        simplify_occurrences=True,
        extended=False,
    )
    iterate = True
    while iterate:
        budget.check()
        vivify(residual, budget, ticks=effort.UNLIMITED)
        if not (candidates := _candidates(residual)).any():
            break
        formula = residual.native()
        left, witnesses = _native.eliminate(
            formula, candidates, rules, effort.UNLIMITED, budget.poll
        )
        residual.replace_clauses(Clauses(*left), Clauses(*witnesses))
        iterate = len(witnesses[0]) > 0


def eliminate(
    residual: Residual,
    budget: Budget,
    options: Options,
    *,
    literal_growth: float = 0,
    clause_growth: int = 0,
    simplify_occurrences: bool = False,
) -> None:
    """One elimination may add `literal_growth` times the formula's literals per variable.

    If that widens the formula, it starts again, and lets each add fewer edges to the primal graph.
    """
    candidates = _candidates(residual)
    if not candidates.any():
        return
    per_variable = len(residual.clauses.literals) / residual.num_variables
    ticks, formula = effort.ELIMINATION.of(residual, budget), residual.native()
    width_ticks = effort.WIDTH.of(residual, budget)
    # A counter has to forget hidden variables first, and so meets the width that they bring anyway.
    most = 0 if (residual.hidden & candidates).any() else _MOST_WIDTH
    before = _width(formula, most, width_ticks, budget)
    for edge_growth in _EDGE_GROWTHS:
        rules = _native.EliminationRules(
            max_resolvents=options.max_resolvents,
            literal_growth=int(literal_growth * per_variable),
            clause_growth=clause_growth,
            simplify_occurrences=simplify_occurrences,
            extended=True,
            edge_growth=edge_growth,
        )
        clauses, witnesses = _native.eliminate(formula, candidates, rules, ticks, budget.poll)
        if before is None or not len(witnesses[0]):
            break
        left = (*clauses, residual.num_variables)
        allowed = max(_HARMLESS_WIDTH, before)
        if _width(left, allowed, 2 * width_ticks, budget) is not None:
            break
    residual.replace_clauses(Clauses(*clauses), Clauses(*witnesses))


def _width(formula: NativeFormula, most: int, ticks: int, budget: Budget) -> int | None:
    """A quick bound on the treewidth; `None` if it is over `most`, or the ticks run out."""
    every = np.ones(formula[2], dtype=np.bool_)
    found, spent = least_degree_order(formula, every, most, ticks, budget.poll)
    budget.spend(spent)
    return found.width if found else None


def _candidates(residual: Residual) -> Mask:
    return ~residual.support & ~residual.protected


def remove_blocked(residual: Residual, budget: Budget) -> None:
    """Remove the clauses that are blocked on a hidden variable."""
    hidden = residual.hidden & ~residual.protected
    if hidden.any():
        ticks = effort.BLOCKED.of(residual, budget)
        clauses, witnesses = _native.remove_blocked(residual.native(), hidden, ticks, budget.poll)
        residual.replace_clauses(Clauses(*clauses), Clauses(*witnesses))


def drop_hidden_components(residual: Residual, budget: Budget) -> None:
    """In a satisfiable formula, a component without a support variable counts 1."""
    if not residual.satisfiable or not residual.num_variables:
        return
    roots = residual.components()
    counted = mask_of(roots[residual.support | residual.protected], residual.num_variables)
    kept = counted[roots - 1]
    if not kept.all():
        forget_components(residual, residual.clauses.select(residual.clauses.holding(kept)))


def tabulate(residual: Residual, budget: Budget) -> None:
    """Forget all outputs and hidden variables of each component whose support has few models."""
    kept = residual.support | residual.protected
    if residual.satisfiable and not kept.all():
        limits = (
            effort.TABULATION_FORKS,
            (residual.guess, effort.scaled(effort.TABULATION_CONFLICTS, budget)),
            effort.TABULATION.of(residual, budget),
        )
        table = _native.tabulate(residual.native(), kept, *limits, budget.poll)
        forget_components(residual, Clauses(*table))


def forget_components(residual: Residual, clauses: Clauses) -> None:
    """Go on with clauses in which some components have lost all variables but the support."""
    gone = variables_of(~mask_of(clauses.literals, residual.num_variables) & ~residual.support)
    roots = residual.components()[gone - 1]
    sizes = np.bincount(roots)
    by_component = Clauses.from_sizes(gone[np.argsort(roots, kind="stable")], sizes[sizes > 0])
    residual.replace_clauses(clauses, forgotten=by_component)


def forget(
    clauses: Clauses, own: Mask, residual: Residual, options: Options, budget: Budget
) -> Clauses:
    """Clauses made from a residual, less the `own` variables that go without adding to them."""
    clauses = clauses.propagated(len(own), budget)
    is_long = clauses.sizes > 1
    rules = _native.EliminationRules(
        max_resolvents=options.max_resolvents,
        literal_growth=0,
        clause_growth=0,
        simplify_occurrences=False,
        extended=True,
    )
    formula, ticks = (
        clauses.select(is_long).native(len(own)),
        effort.ELIMINATION.of(residual, budget),
    )
    left, _ = _native.eliminate(formula, own, rules, ticks, budget.poll)
    return clauses.select(~is_long) + Clauses(*left)
