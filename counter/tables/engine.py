"""Engine `tables`: dynamic programming over a narrow tree decomposition.

Its cost is known before it starts, and per state it is far below that of a search. So
it wins where the width is small and the clauses prune little. The kernel counts modulo word-sized
numbers, enough of them that the Chinese remainder theorem gives the count exactly. Along a chain,
one pass on long numbers is cheaper than that.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product

import numpy as np

from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.clauses import Clauses
from bpe_core.parallel.threads import run_all
from bpe_core.residual import Residual
from counter.decomposition import Decomposition
from counter.engine import Engine
from counter.graph import Graph
from counter.tables import _native
from counter.tables.plans import MAX_WIDTH, MODULUS_BITS, Plan, cheapest, improve, plan_tables
from counter.tally import IntegerWeights, Tally

# With fewer moduli than this for each core, cores would stand idle towards the end.
_MODULI_PER_CORE = 4


def _coprime_moduli() -> Iterator[int]:
    so_far = 1
    for modulus in range(2 ** (MODULUS_BITS + 1) - 1, 2**MODULUS_BITS, -2):
        if math.gcd(modulus, so_far % modulus) == 1:
            so_far *= modulus
            yield modulus


def _from_residues(residues: list[int], moduli: list[int]) -> int:
    """The number nearest to 0 that has these residues."""
    number, so_far = 0, 1
    for residue, modulus in zip(residues, moduli, strict=True):
        number += so_far * ((residue - number) * pow(so_far, -1, modulus) % modulus)
        so_far *= modulus
    return number - so_far if 2 * number > so_far else number


def _cases(clauses: Clauses, plan: Plan, positions: Ints, budget: Budget) -> list[Clauses]:
    """Formulas whose counts add up: the clauses under each value of a few busy variables."""
    jobs, moduli = budget.jobs, plan.num_moduli
    if moduli % jobs == 0 or moduli >= _MODULI_PER_CORE * jobs:
        return [clauses]
    variables = positions[plan.busiest[: (jobs - 1).bit_length()]].tolist()
    cases = []
    for cube in product(*((variable, -variable) for variable in variables)):
        units = Clauses.of([literal] for literal in cube)
        case = (clauses + units).propagated(len(positions), budget)
        if case.sizes.all():
            cases.append(case)
    return cases


def _to_end(kernel: Callable[[Callable[[float], bool]], int | None], budget: Budget) -> int:
    """A kernel gives up only at a limit, which the check then raises."""
    while (found := kernel(budget.poll)) is None:
        budget.check()
    return found


def count_tables(residual: Residual, plan: Plan, budget: Budget) -> Tally:
    total, scaled = residual.num_variables, IntegerWeights(residual)
    by_vertex = scaled.weights or [1] * (2 * total)
    weights = [by_vertex[2 * vertex + side] for vertex in plan.order for side in (0, 1)]
    positions = (np.argsort(plan.order) + 1).astype(np.int32)
    clauses = residual.clauses.substitute(positions)

    def residue(case: Clauses, modulus: int, num_hidden: int, own: Budget) -> int:
        formula, reduced = case.native(total), [weight % modulus for weight in weights]
        return _to_end(
            partial(_native.count_by_buckets, formula, num_hidden, reduced, modulus), own
        )

    def by_moduli() -> int:
        moduli = list(islice(_coprime_moduli(), plan.num_moduli))
        cases = _cases(clauses, plan, positions, budget)
        tasks = [partial(residue, case, m, plan.num_hidden) for case in cases for m in moduli]
        residues = run_all(tasks, budget, max(1, budget.spare_bytes() // max(plan.peak_bytes, 1)))
        sums = [sum(residues[index :: len(moduli)]) for index in range(len(moduli))]
        return _from_residues(sums, moduli)

    at_once = partial(
        _native.count_by_long_buckets, clauses.native(total), plan.num_hidden, weights
    )
    count = by_moduli() if plan.num_moduli else _to_end(at_once, budget)
    # With every variable hidden, the count says whether there is a model.
    satisfiable = count != 0 or residue(clauses, next(_coprime_moduli()), total, budget) != 0
    return scaled.tally(count, satisfiable and residual.satisfiable is not False)


class Tables(Engine):
    reason = "the width of the formula bounds their cost"
    needs = f"a width of at most {MAX_WIDTH}, and the memory for it"
    _plan: Plan | None = None

    def guide(self, graph: Graph, tree: Decomposition, seconds: float, budget: Budget) -> None:
        plan = plan_tables(self.residual, graph, tree, seconds, budget)
        self._graph, self._plan = graph, cheapest([self._plan, plan], budget)

    def cost(self, budget: Budget) -> float:
        return math.inf if self._plan is None else self._plan.ticks

    def run(self, ticks: float, budget: Budget) -> Tally | None:
        """It cannot pause, so it starts only if it may end."""
        if self._plan is None or ticks < self._plan.ticks:
            return None
        plan = improve(self._plan, self.residual, self._graph, budget)
        budget.progress.note(f"tables: width {plan.width}")
        return count_tables(self.residual, plan, budget)
