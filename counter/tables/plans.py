"""How to walk a tree: in which slices, on which numbers, and at what cost."""

import math
from typing import Literal, NamedTuple

from bpe_core import vectors
from bpe_core.budget import Budget
from bpe_core.wording import amount
from counter.question import COUNT, SAMPLES, Question
from counter.tables import _native
from counter.tables.network import Network
from counter.tables.residues import MODULUS_BITS

# The ticks for each unit of a tree's cost: in floats, modulo one number, and for one lane of a
# vector of moduli.
_FLOAT_TICKS, _MODULAR_TICKS, _LANE_TICKS = 0.09, 0.04, 0.035
_FLOAT_BYTES, _RESIDUE_BYTES = 24, 8
# Moduli share the lanes of a vector while that leaves all tables in the cache. In larger ones,
# neighbouring entries fill the lanes as well.
_MOST_BYTES_IN_LANES = 2**25
# An exact count this cheap is taken even if floats would do, so that a tie rounds as in any engine.
_FEW_TICKS = 1_000_000
# Of the spare memory, what the tables of all cores may take.
_MEMORY_SHARE = 0.5
# More slices than memory demands may each add this much work: to keep the tables small; to keep all
# cores busy to the end; and to give each core any work at all.
_SMALL_BYTES, _COST_OF_SMALLER = 2**26, 1.03
_SLICES_PER_CORE, _COST_OF_BALANCE, _COST_OF_CORE = 4, 1.05, 1.6
_TICKS_WORTH_SHARING = 20_000_000
_MOST_SLICES, _TICKS_TO_SLICE_PER_NODE = 2**30, 100
# After a slice the tree is annealed again, from a low temperature.
_SLICING_TEMPERATURE = 0.15
# The way back makes two products for each on the way there.
_COST_WITH_WAY_BACK = 4
# A question keeps its tables, and the system takes a while to hand out their pages.
_TICKS_PER_FRESH_BYTE = 0.25
# A seed gives the same first samples however many are drawn, so a plan is priced for so many.
_SAMPLES, _TICKS_PER_TERM = 3000, 2
# What marginals and samples allow for. Mirrors `Picker::kMostError`.
_MOST_ERROR = 2**-64
# Nothing will ever wait for more.
_MOST_COST = 1e17

Numbers = Literal["floats", "residues", "long numbers"]


class Plan(NamedTuple):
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

    def modular_ticks(self, moduli: float) -> float:
        each = _MODULAR_TICKS if self.lanes == 1 else _LANE_TICKS * self.lanes
        return self.tree.cost * each * math.ceil(moduli / self.lanes)

    def is_worth_sizing(self, moduli: float) -> bool:
        """A walk on floats shortens the bound on the count, as a rule by a third or more."""
        return self.modular_ticks(moduli) > 3 * self.float_ticks

    def __str__(self) -> str:
        return (
            f"largest table 2^{math.log2(self.tree.largest_table):.1f}, "
            f"{amount(round(self.tree.num_slices), 'slice')}, {self.numbers}, "
            f"{self.ticks / 1e6:,.0f}M ticks"
        )


def plan_for(
    network: Network, tree: _native.Tree, wants_exact: bool, effort: float, budget: Budget
) -> Plan | None:
    """`None` if it cannot fit into memory. It anneals for about `effort` ticks."""
    budget = budget if network.question is COUNT else budget.on_one_core()
    most_bytes = _MEMORY_SHARE * budget.spare_bytes() / budget.jobs
    if not (sliced := _sliced(network, tree, most_bytes, effort, budget)):
        return None
    if network.question is not COUNT:
        return _plan_for_question(network, sliced, most_bytes)
    program, lanes = _native.Program(sliced), _native.num_lanes(vectors.widest_allowed())
    peak_bytes = _FLOAT_BYTES * program.entries
    if _RESIDUE_BYTES * lanes * program.entries > min(_MOST_BYTES_IN_LANES, most_bytes):
        lanes = 1
    plan = Plan(sliced, program, "floats", 0, "residues", math.inf, peak_bytes, lanes)
    if network.whole_factors:
        moduli = moduli_for(network.bits, network)
        plan = plan._replace(lanes=1) if 2 * moduli <= lanes else plan
        plan = plan._replace(exact_ticks=plan.modular_ticks(moduli))
        ticks, long_bytes = program.cost_of_long_walk(network.whole_factors)
        ticks *= sliced.num_slices
        # Unlike the moduli, that walk takes only one core.
        is_quicker = ticks * budget.jobs < plan.exact_ticks
        if is_quicker and long_bytes < most_bytes and not network.is_complex:
            peak_bytes = max(peak_bytes, int(long_bytes))
            plan = plan._replace(
                exact_numbers="long numbers", exact_ticks=ticks, peak_bytes=peak_bytes
            )
    ticks = plan.float_ticks * (1 + network.can_cancel)
    if wants_exact or network.is_complex or plan.exact_ticks <= max(ticks, _FEW_TICKS):
        return plan._replace(numbers=plan.exact_numbers, ticks=plan.exact_ticks)
    return plan._replace(ticks=ticks)


def _plan_for_question(network: Network, tree: _native.Tree, most_bytes: float) -> Plan | None:
    question, ticks = network.question, _FLOAT_TICKS * tree.cost
    if question.is_for_marginals:
        program = _native.Program(tree, question.wanted(network.residual))
        ticks *= _COST_WITH_WAY_BACK
    else:
        program = _native.Program(tree)
    held = _FLOAT_BYTES * program.entries
    ticks += _TICKS_PER_FRESH_BYTE * held
    if question is SAMPLES:
        anew = _FLOAT_TICKS * tree.cost / tree.num_slices if tree.num_slices > 1 else 0
        ticks += _SAMPLES * (anew + _TICKS_PER_TERM * program.terms_on_way_down)
    if not question.is_exact:
        plan = Plan(tree, program, "floats", ticks, "floats", ticks, held, 1)
        return plan if program.float_error <= _MOST_ERROR else None
    if not network.whole_factors:
        return None
    ticks, long_bytes = program.cost_of_long_walk(network.whole_factors)
    ticks *= tree.num_slices
    plan = Plan(tree, program, "long numbers", ticks, "long numbers", ticks, int(long_bytes), 1)
    return plan if long_bytes <= most_bytes else None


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
            annealed, ticks = further.annealed(_SLICING_TEMPERATURE, int(effort), seed, poll)
            budget.spend(ticks)
            further = min(further, annealed, key=lambda each: each.cost)
        budget.check()
        if further.cost > min(allowed * tree.cost, _MOST_COST) or further.num_slices > _MOST_SLICES:
            break
        tree, effort = further, effort if allowed == math.inf else effort / 2
    return tree if _held(tree, question) <= most_bytes else None


def _held(tree: _native.Tree, question: Question) -> float:
    """The bytes of one slice. A question keeps its tables for the way back."""
    return _FLOAT_BYTES * (tree.peak + (0 if question is COUNT else tree.all_entries))


def _allowed_cost(tree: _native.Tree, question: Question, most_bytes: float, jobs: int) -> float:
    """The factor by which one more sliced node may add to the work."""
    if (held := _held(tree, question)) > most_bytes:
        return math.inf
    if question.is_for_marginals:
        saved = _TICKS_PER_FRESH_BYTE * held / 3
        return (
            1 + saved / (_COST_WITH_WAY_BACK * _FLOAT_TICKS * tree.cost)
            if held > _SMALL_BYTES
            else 0
        )
    if question is not COUNT:
        return 0  # Each model would walk its slice anew.
    is_shared = jobs > 1 and _FLOAT_TICKS * tree.cost > _TICKS_WORTH_SHARING
    if is_shared and tree.num_slices < _SLICES_PER_CORE * jobs:
        return _COST_OF_CORE if tree.num_slices < jobs else _COST_OF_BALANCE
    return _COST_OF_SMALLER if held > _SMALL_BYTES else 0
