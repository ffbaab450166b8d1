"""A pass that has the engine `domains` list the models, where a SAT solver could not.

A puzzle over many-valued variables can be far too hard for clause learning, and yet have a handful
of models that forward checking visits in a second.
"""

from bpe_core.residual import Residual, Role
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES
from preproc import effort
from preproc.listing import replace_by_models

# The other passes settle a smaller formula, if it has few models.
_LEAST_VARIABLES = 100
# A sample that happens to meet one of few models takes them for so many times more.
_DOUBT = 10_000


def list_by_domains(residual: Residual, budget: Budget) -> None:
    most, kept = effort.LISTED_MODELS, residual.support | residual.protected
    # Only clauses between two variables say what many values cannot go together.
    is_pairwise = 2 * (residual.clauses.sizes == 2).sum() > len(residual.clauses)
    # A variable that could be flipped alone shows a loose formula, which SAT solvers find easy.
    if residual.num_variables < _LEAST_VARIABLES or not is_pairwise or residual.settled.any():
        return
    from counter.dnnf._native import Evaluation
    from counter.dnnf.answers import heaviest
    from counter.domains.engine import Domains
    from counter.options import SearchOptions
    from counter.parts import Part
    from counter.question import BEST, Trace

    shown = residual.copy()
    shown.roles[kept] = Role.SUPPORT
    own = budget.metered(budget.progress)
    engine = Domains(Part(shown), SearchOptions(question=BEST), own)
    ticks, found = effort.DOMAINS.of(residual, budget), None
    while found is None and own.spent + (engine.remaining() or 0) <= ticks:
        found = engine.step(TICKS_BETWEEN_PAUSES)
        if engine.models_met > most or engine.expected_models > _DOUBT * most:
            return
    if isinstance(found, Trace):
        models = heaviest([Evaluation(found.dnnf, [], 0, True, budget.raising_poll)], most, budget)
        replace_by_models(residual, budget, models)
