"""A Bayesian or Markov network, and its encoding after Darwiche (KR 2002).

Each state is a variable. Each cell of a table that is neither 0 nor 1 gets one more, which its
states define and which carries its weight. Stored certificates rely on their order.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Integers, Ints, Mask, is_among, mask_of
from bpe_core.circuits.circuit import Circuit
from bpe_core.circuits.constraints import Constraints
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.limits import MAX_CELLS, MAX_STATES
from bpe_core.numbers.rationals import parse_number, quoted
from bpe_core.outline import Rule, Rules, Siblings
from bpe_core.problem import Model, Problem
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of
from bpe_core.selection import Selection
from bpe_core.weights import GivenWeights, Palette, picked

_ONE, _ZERO = 0, 1  # Their codes.
# A row that misses 1 by less was written from doubles, and is made to sum to 1.
_ROUNDING = 1e-14
# Numbers with a denominator that divides this cannot miss it by so little.
_SHORT_DENOMINATOR = 10**13


class Node(NamedTuple):
    name: str
    line: int
    variables: range


class Table(NamedTuple):
    line: int
    # Nodes, from 0. In a Bayesian network the child is the last.
    scope: Sequence[int]
    # Of each cell's number. The last node changes fastest.
    codes: Ints


class Numbers(dict[str, int]):
    """The code of each number by its text, which is parsed when it is first looked up."""

    def __init__(self, are_probabilities: bool) -> None:
        self.palette, self._are_probabilities = Palette([Fraction(0)]), are_probabilities

    def __missing__(self, text: str) -> int:
        number = parse_number(text)
        if self._are_probabilities and not 0 <= number.numerator <= number.denominator:
            raise InputError(f"the probability {quoted(text)} is outside 0 to 1")
        if number.numerator < 0:
            raise InputError(f"the potential {quoted(text)} is negative")
        code = self[text] = self.palette.code(number)
        return code

    @property
    def fractions(self) -> list[Fraction]:
        return cast(list[Fraction], self.palette.values)


class Network(Model):
    is_source = True

    def __init__(self, is_bayesian: bool) -> None:
        self.is_bayesian, self.numbers = is_bayesian, Numbers(is_bayesian)
        self.nodes: list[Node] = []
        self.tables: list[Table] = []
        self.names: dict[str, int] = {}
        self._num_cells = 0
        # The tables whose rows all sum to 1.
        self._normalised: set[int] = set()
        # Of the product of each table's largest sum of a row.
        self._log10_sums = 0.0

    def add_node(self, name: str, line: int, states: Sequence[object]) -> None:
        first = len(self.names) + 1
        if not 0 < len(states) <= MAX_STATES - len(self.names):
            cause = f"a node needs a state, and all together may have {MAX_STATES:,}"
            raise InputError(f"{name!r} has {len(states):,} states; {cause}", line=line)
        self.nodes.append(Node(name, line, range(first, first + len(states))))
        for variable, state in enumerate(states, first):
            if self.names.setdefault(label := f"{name}={state}", variable) != variable:
                raise InputError(f"the state {label!r} is declared twice", line=line)

    def reserve_cells(self, scope: Sequence[int], line: int) -> int:
        """The length of a table over these nodes."""
        if len(set(scope)) < len(scope):
            raise InputError("a table has the same node twice", line=line)
        length = 1
        for node in scope:
            length *= len(self.nodes[node].variables)
            if self._num_cells + length > MAX_CELLS:
                raise InputError(f"the tables are past the limit of {MAX_CELLS:,} cells", line=line)
        self._num_cells += length
        return length

    def row_sums(self, budget: Budget) -> Iterator[tuple[Table, NDArray[np.float64]]]:
        """Of each table of a Bayesian network. Rows that rounding has left off 1 are mended."""
        values = self.numbers.fractions
        floats = np.array([x.numerator / x.denominator for x in values])
        is_long = np.array([_SHORT_DENOMINATOR % x.denominator != 0 for x in values])
        pulse = pulse_of(budget)
        for place, table in enumerate(self.tables):
            pulse()
            if not table.scope:
                continue
            rows = table.codes.reshape(-1, len(self.nodes[table.scope[-1]].variables))
            sums = floats[rows].sum(axis=1)
            is_near = np.abs(sums - 1) < _ROUNDING
            for row in np.flatnonzero(is_near & is_long[rows].any(axis=1)).tolist():
                pulse()
                largest, own = floats[rows[row]].argmax(), [values[x] for x in rows[row].tolist()]
                rows[row, largest] = self.numbers.palette.code(own[largest] + 1 - sum(own))
            if is_near.all():
                self._normalised.add(place)
            self._log10_sums += math.log10(max(1, sums.max()))
            yield table, sums

    def problem(self, evidence: Sequence[int], show: Selection | None, budget: Budget) -> Problem:
        budget.progress.stage("encoding")
        required = Constraints(Circuit(), budget)
        for node in self.nodes:
            required.add([node.variables])
            required.at_most_one(node.variables)
        exactly_one, total = required.encoded(len(self.names))
        first_cell = total + 1
        batches, codes = [exactly_one], [np.zeros(0, np.int32)]
        clause_owners, cell_owners = [np.full(len(exactly_one), -1, np.int32)], codes.copy()
        for states, cell_codes, owners in self._cells(budget):
            is_zero, is_weighted = cell_codes == _ZERO, cell_codes > _ZERO
            cells = np.arange(total + 1, total + 1 + is_weighted.sum(), dtype=np.int32)
            total += len(cells)
            held = states[is_weighted]
            batches += [
                _rows(-states[is_zero]),
                _rows(np.column_stack((cells, -held))),
                Clauses.from_columns(-cells.repeat(held.shape[1]), held.ravel()),
            ]
            own = owners[is_weighted]
            clause_owners += [owners[is_zero], own, own.repeat(held.shape[1])]
            cell_owners.append(own)
            codes.append(cell_codes[is_weighted])
        # The table of each clause, or -1; and of each cell's variable.
        self.clause_owners, self._cell_owners = map(np.concatenate, (clause_owners, cell_owners))
        self.clauses = Clauses.joined(batches)
        weighted = np.arange(first_cell, total + 1)
        self._weights = GivenWeights(weighted, np.concatenate(codes), self.numbers.palette.values)
        weights = copy.copy(self._weights)
        problem = Problem(self.clauses, total, weights=weights, num_inputs=len(self.names))
        problem._coming_from(self).names = dict(self.names)
        if show is not None:
            problem.show = problem.variables(show, "show")
            cause = "under a show set, the tables only tell which states are possible together"
            problem.warnings = (f"{cause}; --columns keeps their probabilities",)
        return problem._with_units(list(evidence)) if evidence else problem

    def _cells(self, budget: Budget) -> Iterator[tuple[Ints, Ints, Ints]]:
        """For each number of nodes in a table: every cell's states, its code, and its table."""
        by_arity: dict[int, list[int]] = {}
        for place, table in enumerate(self.tables):
            by_arity.setdefault(len(table.scope), []).append(place)
        firsts, sizes = self._firsts, np.diff(self._firsts, append=len(self.names) + 1)
        for arity, places in by_arity.items():
            tables = [self.tables[place] for place in places]
            lengths = np.array([len(table.codes) for table in tables])
            scopes = np.array([table.scope for table in tables], dtype=np.int32)
            codes = np.concatenate([table.codes for table in tables])
            kept = np.flatnonzero(codes != _ONE)
            owners = np.arange(len(tables)).repeat(lengths)[kept]
            rest = kept - (lengths.cumsum() - lengths)[owners]
            states = np.empty((len(kept), arity), dtype=np.int32)
            for column in reversed(range(arity)):
                budget.check()
                nodes = scopes[owners, column]
                rest, state = np.divmod(rest, sizes[nodes])
                states[:, column] = firsts[nodes] + state
            yield states, codes[kept], np.array(places, dtype=np.int32)[owners]

    @cached_property
    def _firsts(self) -> Ints:
        return np.array([node.variables.start for node in self.nodes], dtype=np.int32)

    def rules(self, problem: Problem, budget: Budget) -> Rules:
        """That a node has exactly one state, and each cell of 0."""
        is_cell = mask_of(self._weights.literals, problem.num_variables)
        is_rule = ~self.clauses.holding(is_cell)
        clauses, tables = self.clauses.select(is_rule), self.clause_owners[is_rule]
        owners, names = len(self.nodes) + np.arange(len(clauses)), list(self.names)
        of_nodes = clauses.select(tables < 0)
        states = np.minimum.reduceat(np.abs(of_nodes.literals), of_nodes.offsets[:-1])
        nodes = np.searchsorted(self._firsts, states, "right") - 1
        owners[tables < 0] = np.where(states <= len(names), nodes, -1)

        def describe(owner: int) -> Rule:
            if (place := owner - len(self.nodes)) < 0:
                return Rule.at(self.nodes[owner].line, f"{self.nodes[owner].name} has one state")
            cell = ", ".join(names[-literal - 1] for literal in clauses[place])
            return Rule.at(self.tables[tables[place]].line, f"the table has 0 for {cell}")

        return Rules(clauses, owners, describe)

    def siblings(self) -> list[Siblings]:
        return [Siblings("node", list(node.variables), name=node.name) for node in self.nodes]

    def relevant_part(self, problem: Problem, asked: Integers) -> Problem:
        """The same count and marginals of `asked`, from fewer tables (Shachter, 1986).

        `problem` is this network's, perhaps with further clauses and with weights on states. A leaf
        that none of these names sums to 1, so its table can go; that may make its parents leaves.
        """
        if not self._normalised or (named := self._named_beyond_tables(problem)) is None:
            return problem
        states = np.concatenate((asked, named))
        needed = np.searchsorted(self._firsts, states[states <= len(self.names)], "right") - 1
        is_barren = self._barren_tables(needed)
        if not is_barren.any():
            return problem
        is_kept = np.ones(len(problem.clauses), dtype=np.bool_)
        is_kept[: len(self.clauses)] = ~np.append(is_barren, False)[self.clause_owners]
        children = [self.tables[place].scope[-1] for place in np.flatnonzero(is_barren)]
        cells = self._weights.literals[is_barren[self._cell_owners]]
        pinned = Clauses.from_columns(np.concatenate((self._firsts[children], -cells)))
        result = copy.copy(problem)
        result.clauses, result._model = problem.clauses.select(is_kept) + pinned, None
        return result

    def log10_ceiling(self, problem: Problem) -> float:
        """That of a probability, if each node is the child of one table and none is on a cycle."""
        parents = {table.scope[-1]: table.scope[:-1] for table in self.tables if table.scope}
        try:
            TopologicalSorter(parents).prepare()
        except CycleError:
            return math.inf
        is_probability = (
            self.is_bayesian
            and len(parents) == len(self.tables) == len(self.nodes)
            and problem.multiplier == 1
            and len(problem._given_now().literals) == len(self._weights.literals)
            and self._named_beyond_tables(problem) is not None
        )
        return self._log10_sums if is_probability else math.inf

    def _named_beyond_tables(self, problem: Problem) -> Ints | None:
        """The variables in further clauses and weights; `None` if the tables were touched."""
        own, literals, given = self._weights, problem.clauses.literals, problem._given_now()
        is_cell = np.abs(given.literals) > len(self.names)
        further = np.abs(literals[len(self.clauses.literals) :])
        is_intact = (
            problem.show is None
            and np.array_equal(literals[: len(self.clauses.literals)], self.clauses.literals)
            and not is_among(further, own.literals).any()
            and np.array_equal(given.literals[is_cell], own.literals)
            and (
                given.codes is own.codes
                or picked(given.values, given.codes[is_cell]) == picked(own.values, own.codes)
            )
        )
        return np.concatenate((further, np.abs(given.literals[~is_cell]))) if is_intact else None

    def _barren_tables(self, needed: Integers) -> Mask:
        uses = np.bincount(needed, minlength=len(self.nodes)).tolist()
        for table in self.tables:
            for node in table.scope:
                uses[node] += 1
        own_tables = {self.tables[place].scope[-1]: place for place in self._normalised}
        leaves = [node for node in own_tables if uses[node] == 1]
        is_barren = np.zeros(len(self.tables), dtype=np.bool_)
        while leaves:
            is_barren[place := own_tables[leaves.pop()]] = True
            for parent in self.tables[place].scope[:-1]:
                uses[parent] -= 1
                if uses[parent] == 1 and parent in own_tables:
                    leaves.append(parent)
        return is_barren


def _rows(literals: Ints) -> Clauses:
    return Clauses(literals.ravel(), literals.shape[1] * np.arange(len(literals) + 1))
