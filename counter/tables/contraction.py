"""How to walk a tree: in which slices, on which numbers, and at what cost."""

import math
from typing import Literal, NamedTuple

from bpe_core.runtime import vectors
from bpe_core.runtime.budget import Budget
from bpe_core.scheduling.method import TICKS_BETWEEN_PAUSES
from bpe_core.scheduling.scheduler import FIRST_SLICE
from bpe_core.wording import amount
from counter.engine import COST_OF_BACKWARD_PASS
from counter.question import COUNT, SAMPLES, Question
from counter.tables import _native
from counter.tables.network import Network
from counter.tables.residues import MODULUS_BITS

# The ticks for each unit of a tree's cost: in floats, and modulo one number.
_FLOAT_TICKS, _MODULAR_TICKS = 0.09, 0.04
_FLOAT_BYTES, _RESIDUE_BYTES = 24, 8
# Tables of so many bytes stay in the cache. There, moduli share the lanes of a vector. In larger
# ones, neighbouring entries fill the lanes as well.
_SMALL_BYTES = 2**25
# A further slice that memory does not demand may add this much work, if it keeps the tables small
# or all cores busy to the end; and this much if it gives a core any work at all.
_COST_OF_SLICE, _COST_OF_CORE, _SLICES_PER_CORE = 1.04, 1.6, 4
_MOST_SLICES, _TICKS_TO_SLICE_PER_NODE = 2**30, 100
# For annealing a good tree. Above them, the many small tables drift apart and never come back.
TEMPERATURES = (0.1, 0.3)
# A question keeps its tables, and the system takes a while to hand out their pages.
_TICKS_PER_FRESH_BYTE = 0.25
# A seed gives the same first samples however many are drawn, so a plan is priced for so many.
_SAMPLES, _TICKS_PER_TERM = 3000, 2
# For each product of a circuit. Those with a 0 or with an equal before them take less.
_CIRCUIT_TICKS, _CIRCUIT_BYTES = 8, 8
# What marginals and samples allow for. Mirrors `Picker::kMostError`.
_MOST_ERROR = 2**-64
# Nothing will ever wait for more.
_MOST_COST = 1e17

Numbers = Literal["floats", "residues", "big integers", "nodes"]


class Contraction(NamedTuple):
    tree: _native.Tree
    program: _native.Program
    numbers: Numbers
    # What they take, and what the exact count does if floats turn out not to be enough.
    ticks: float
    exact_numbers: Numbers
    exact_ticks: float
    peak_bytes: int
    # How many moduli one walk takes.
    lanes: int

    @property
    def float_ticks(self) -> float:
        return _FLOAT_TICKS * self.tree.cost

    def exactly(self) -> "Contraction":
        return self._replace(numbers=self.exact_numbers, ticks=self.exact_ticks)

    def modular_ticks(self, moduli: float) -> float:
        return self.tree.cost * _MODULAR_TICKS * self.lanes * math.ceil(moduli / self.lanes)

    def is_worth_sizing(self, moduli: float) -> bool:
        """A walk on floats shortens the bound on the count, as a rule by a third or more."""
        return self.modular_ticks(moduli) > 3 * self.float_ticks

    def __str__(self) -> str:
        return (
            f"largest table 2^{math.log2(self.tree.largest_table):.1f}, "
            f"{amount(round(self.tree.num_slices), 'slice')}, {self.numbers}, "
            f"{self.ticks / 1e6:,.0f}M ticks"
        )


def contraction_for(
    network: Network, tree: _native.Tree, wants_exact: bool, effort: float, budget: Budget
) -> Contraction | None:
    """`None` if it cannot fit into memory. It anneals for about `effort` ticks."""
    budget = budget if network.question is COUNT else budget.on_one_core()
    most_bytes = budget.usable_bytes() / budget.jobs
    if not (sliced := _sliced(network, tree, most_bytes, effort, budget)):
        return None
    if network.question is not COUNT:
        return _plan_for_question(network, sliced, most_bytes)
    program, lanes = _native.Program(sliced), _native.num_lanes(vectors.widest_allowed())
    peak_bytes = _FLOAT_BYTES * program.entries
    if _RESIDUE_BYTES * lanes * program.entries > min(_SMALL_BYTES, most_bytes):
        lanes = 1
    plan = Contraction(sliced, program, "floats", 0, "residues", math.inf, peak_bytes, lanes)
    if network.whole_factors:
        moduli = moduli_for(network.bits, network)
        plan = plan._replace(lanes=1) if 2 * moduli <= lanes else plan
        plan = plan._replace(exact_ticks=plan.modular_ticks(moduli))
        ticks, big_bytes = program.cost_of_big_integer_walk(network.whole_factors)
        ticks *= sliced.num_slices
        # Unlike the moduli, that walk takes only one core.
        is_quicker = ticks * budget.jobs < plan.exact_ticks
        if is_quicker and big_bytes < most_bytes and not network.is_complex:
            peak_bytes = max(peak_bytes, int(big_bytes))
            plan = plan._replace(
                exact_numbers="big integers", exact_ticks=ticks, peak_bytes=peak_bytes
            )
    ticks = plan.float_ticks * (1 + network.can_cancel)
    # A cheap exact count is taken even if floats would do, so that a tie rounds as in any engine.
    if wants_exact or network.is_complex or plan.exact_ticks <= max(ticks, FIRST_SLICE):
        return plan.exactly()
    return plan._replace(ticks=ticks)


def _plan_for_question(
    network: Network, tree: _native.Tree, most_bytes: float
) -> Contraction | None:
    question, ticks = network.question, _FLOAT_TICKS * tree.cost
    if question.is_for_circuit:
        program = _native.Program(tree)
        ticks, held = _CIRCUIT_TICKS * program.products, int(_CIRCUIT_BYTES * program.products)
        plan = Contraction(tree, program, "nodes", ticks, "nodes", ticks, held, 1)
        return plan if held <= most_bytes else None
    if question.is_for_marginals:
        program = _native.Program(tree, question.wanted(network.residual))
        ticks *= 1 + COST_OF_BACKWARD_PASS
    else:
        program = _native.Program(tree)
    held = _FLOAT_BYTES * program.entries
    ticks += _TICKS_PER_FRESH_BYTE * held
    if question is SAMPLES:
        anew = _FLOAT_TICKS * tree.cost / tree.num_slices if tree.num_slices > 1 else 0
        ticks += _SAMPLES * (anew + _TICKS_PER_TERM * program.top_down_terms)
    if not question.is_exact:
        plan = Contraction(tree, program, "floats", ticks, "floats", ticks, held, 1)
        return plan if program.float_error <= _MOST_ERROR else None
    if not network.whole_factors:
        return None
    ticks, big_bytes = program.cost_of_big_integer_walk(network.whole_factors)
    ticks *= tree.num_slices
    plan = Contraction(
        tree, program, "big integers", ticks, "big integers", ticks, int(big_bytes), 1
    )
    return plan if big_bytes <= most_bytes else None


def moduli_for(bits: float, network: Network) -> int:
    """A complex number takes each modulus twice."""
    return math.ceil((bits + 1) / MODULUS_BITS) * (1 + network.is_complex)


def _sliced(
    network: Network, tree: _native.Tree, most_bytes: float, effort: float, budget: Budget
) -> _native.Tree | None:
    if tree.cost > _MOST_COST:
        return None
    question, least_effort = network.question, _TICKS_TO_SLICE_PER_NODE * len(network.hidden)
    effort /= 2 + max(0, math.log2(_held(tree, question) / max(most_bytes, 1)))
    while (allowed := _allowed_cost(tree, question, most_bytes, budget.jobs)) and (
        further := tree.sliced()
    ):
        budget.spend(least_effort)
        if effort >= least_effort:
            seed, poll = int(tree.num_slices), budget.raising_poll
            annealed, ticks = further.annealed(TEMPERATURES[0], int(effort), seed, poll)
            budget.spend(ticks)
            further = min(further, annealed, key=lambda each: each.cost)
        budget.check()
        if further.cost > min(allowed * tree.cost, _MOST_COST) or further.num_slices > _MOST_SLICES:
            break
        tree, effort = further, effort if allowed == math.inf else effort / 2
    return tree if _held(tree, question) <= most_bytes else None


def _held(tree: _native.Tree, question: Question) -> float:
    """The bytes of one slice. A question keeps its tables for the backward pass."""
    return _FLOAT_BYTES * (tree.peak + (0 if question is COUNT else tree.all_entries))


def _allowed_cost(tree: _native.Tree, question: Question, most_bytes: float, jobs: int) -> float:
    """The factor by which one more sliced node may add to the work."""
    if question.is_for_circuit:
        return 0  # It holds all slices.
    if (held := _held(tree, question)) > most_bytes:
        return math.inf
    ticks = _FLOAT_TICKS * tree.cost
    if question.is_for_marginals and held > _SMALL_BYTES:
        return 1 + _TICKS_PER_FRESH_BYTE * held / 3 / ((1 + COST_OF_BACKWARD_PASS) * ticks)
    if question is not COUNT:
        return 0  # Each model would walk its slice anew.
    if jobs > 1 and tree.num_slices < min(_SLICES_PER_CORE * jobs, ticks / TICKS_BETWEEN_PAUSES):
        return _COST_OF_CORE if tree.num_slices < jobs else _COST_OF_SLICE
    return _COST_OF_SLICE if held > _SMALL_BYTES else 0
