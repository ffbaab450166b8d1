"""Engine `d2c`: compile without projection, forget the hidden variables, and encode that as CNF.

Aziz, Chu, Muise and Stuckey, SAT 2015, section 4.3. Forgetting keeps a circuit decomposable but not
deterministic, so it cannot be counted as it stands. Its CNF can, and needs no projection.
"""

from collections.abc import Generator

from bpe.plans import counting
from bpe.plans.attempt import carry_out
from bpe.plans.compiling import dnnf_of, search_plan
from bpe.plans.plan import Request
from bpe.plans.reduction import reduce_before
from bpe_core.arrays import variables_of
from bpe_core.clauses import Clauses
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.problem import Problem
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import stepwise
from counter.options import SearchOptions
from counter.parts import Part
from counter.tally import Tally


@stepwise
def by_d2c(part: Part, request: Request, budget: Budget) -> Generator[Tally, None, None]:
    reduce_before("compile", part.residual, request.preprocessing, budget)
    search = SearchOptions("components", digits=request.digits)
    encoded = without_hidden(part.residual, budget)
    yield counting.count(encoded, search, request.preprocessing, budget)[0]


def without_hidden(residual: Residual, budget: Budget) -> Residual:
    """A residual with the same count, whose variables are the support and gates over it."""
    total = residual.num_variables
    dnnf = dnnf_of(carry_out(search_plan(), residual.projected(residual.originals > 0), budget))
    budget.progress.stage("encoding the circuit")
    clauses = Clauses(*dnnf.encode(residual.support, budget.raising_poll))
    del dnnf
    weights = {
        sign * variable: residual.weight(sign * original)
        for variable, original in enumerate(residual.originals.tolist(), 1)
        if original in residual.weights
        for sign in (1, -1)
    }
    problem = Problem(
        clauses,
        show=variables_of(residual.support).tolist(),
        weights=weights,
        multiplier=as_real(residual.outside_factor()),
    )
    budget.progress.note(f"d2c: the circuit as CNF has {problem.size}")
    encoded = Residual(problem, budget)
    encoded.define(variables_of(encoded.originals > total))
    return encoded
