"""The questions to a circuit, each answered in one or two passes for a case of the assumptions."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import partial
from heapq import nlargest
from itertools import chain, filterfalse, islice
from typing import TypeAlias

import numpy as np

from bpe.api.assumptions import Assumed, Assumptions
from bpe.api.circuits.building import circuit_of
from bpe.api.circuits.cases import cubes_of, mixture
from bpe.api.circuits.saved import SavedCircuit
from bpe.api.circuits.weight_arrays import WeightArrays
from bpe.api.labels import variable_names
from bpe.api.results.best import RANKING, Best, ranked
from bpe.api.results.marginals import BYTES_PER_MARGINAL, in_order
from bpe.api.results.rows import Rows
from bpe.plans.asking import BYTES_PER_DRAWN
from bpe.plans.sampling import Population, nothing_to_draw, refuse_negative
from bpe_core.arrays import Integers, Ints, Mask
from bpe_core.errors import InputError
from bpe_core.numbers.complex_numbers import Complex, as_real, refusal
from bpe_core.numbers.rationals import integer_product, product, ratio
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import check_room, integers, paced
from bpe_core.runtime.seeds import Seed
from bpe_core.selection import Selection
from bpe_core.weights import GivenWeights, NewWeights
from counter.dnnf import _native
from counter.dnnf.answers import Sampler, circuit_marginals, descent_of, heaviest
from counter.dnnf.rows import RowEvaluation
from counter.question import Marginal, PartMarginals, Purpose
from counter.tally import whole_weights

# A formula of more cubes is compiled together with the clauses, which costs about as much as their
# passes on a feature model.
_MOST_CUBES = 31

# By literal. One that is missing has weight 1, and one that is ruled out has weight 0.
_Weights: TypeAlias = dict[int, Fraction | int]


class Evaluator:
    """Under one question's assumptions and weights."""

    def __init__(
        self,
        index: "Index",
        assume: Assumptions,
        weights: NewWeights | None,
        budget: Budget,
        most_cubes: int = _MOST_CUBES,
    ) -> None:
        self._problem, self._budget = index.circuit.problem, budget
        assumed = Assumed.of(assume, self._problem, budget)
        index.check_askable([*assumed.literals, *assumed.meanings.values()], "assume")
        self._table = index.weights_with(weights)
        too_many = most_cubes + 1 if index.circuit.has_clauses else None
        self._cubes = list(islice(cubes_of(assumed, budget), too_many))
        if len(self._cubes) == too_many:
            narrowed = assumed.applied_to(self._problem, budget)
            index = Index(circuit_of(narrowed, index.circuit.protected, True, budget))
            self._cubes = [[]]
        self._index, self._circuit, self._dnnf = index, index.circuit, index.circuit.dnnf
        self._units: _Weights = {-literal: 0 for literal in self._circuit.units.tolist()}

    def count(self) -> tuple[Fraction, bool]:
        """And whether there is a model."""
        counts = (self._evaluate(self._weighed(cube)) for cube in self._cubes)
        value = product([self._problem.multiplier, sum(counts)])
        # Weights, or a multiplier, can make the value 0 when there are models.
        may_hide = self._table or not self._problem.multiplier
        return value, bool(value or (may_hide and any(map(self._has_model, self._cubes))))

    def rows(self, arrays: WeightArrays, has_gradients: bool) -> Rows:
        if len(self._cubes) > 1:
            raise InputError("assume: a circuit without its clauses takes only literals here")
        (literals, trues, falses), index = arrays, self._index
        index.check_askable(literals, "columns")
        varying = set(map(abs, literals))
        constants = {x: w for x, w in self._table.items() if abs(x) not in varying}
        constants |= self._ruled_out(self._cubes[0] if self._cubes else [])
        free = sorted(varying.union(map(abs, constants)).difference(index.positions))
        num_unweighted = index.num_weighing - len(index.positions) - len(free)
        variables = [*self._circuit.originals.tolist(), *free]
        factor = product([self._problem.multiplier, len(self._cubes) << num_unweighted])
        evaluation = RowEvaluation(
            self._dnnf, variables, literals, falses is None, constants, factor, self._budget
        )
        sides = has_gradients * (1 if falses is None else 2)
        values, *found = evaluation.run(trues, 1 - trues if falses is None else falses, sides)
        own = [None if not sides else by[0] if sides == 1 else (by[0], by[1]) for by in found]
        return Rows(values, *own)

    def marginals(self, columns: Selection | None, exact: bool) -> dict[int, Marginal]:
        if columns is None:
            check_room(len(self._index.askable), BYTES_PER_MARGINAL, self._budget)
        printed, found = self._columns(columns), PartMarginals(None)
        if self._problem.multiplier and len(self._cubes) == 1:
            found = self._marginals_under(self._weighed(self._cubes[0]), printed, exact)
        elif self._problem.multiplier:
            found = self._marginals_of_cases(printed)
        return in_order(found, printed, self._budget)

    def population(self, columns: Selection | None, seed: Seed) -> Population:
        refuse_negative(self._table, "sample")
        check_room(len(self._index.askable), BYTES_PER_DRAWN, self._budget)
        asked, printed = self._columns(None), self._columns(columns)

        def of_cube(cube: list[int], seed: Seed) -> Population:
            table = self._weighed(cube)
            descent, places = self._descent(table, asked, Purpose.SAMPLES)
            if not (descent.has_weight and self._scaled(table)[1]):
                raise nothing_to_draw(satisfiable=self._has_model(cube))
            sampler = Sampler(descent, seed, self._budget)
            places = places[np.searchsorted(asked, printed)]
            return Population(printed, lambda n: sampler.draw(n)[:, places], descent.num_variables)

        if len(self._cubes) == 1:
            return of_cube(self._cubes[0], seed)
        counts = ((self._evaluate(self._weighed(cube)), cube) for cube in self._cubes)
        if not (cases := [(count, partial(of_cube, cube)) for count, cube in counts if count]):
            raise nothing_to_draw(satisfiable=any(map(self._has_model, self._cubes)))
        return mixture(cases, seed)

    def best(self, total: int, columns: Selection | None) -> list[Best]:
        refuse_negative(self._table, RANKING)
        check_room(len(self._index.shown), BYTES_PER_DRAWN, self._budget)
        printed, shown = self._columns(columns), self._problem._weighing(self._budget)
        weights = GivenWeights.of({x: Fraction(w) for x, w in self._table.items()}).by_variable()

        def of_cube(cube: list[int]) -> list[Best]:
            def rows_of(is_weighted: bool, count: int) -> Mask:
                table = self._weighed(cube) if is_weighted else self._ruled_out(cube)
                descent, places = self._descent(table, shown, Purpose.BEST)
                return heaviest([descent], count, self._budget)[:, places]

            multiplier = self._problem.multiplier
            return ranked(rows_of, total, shown, printed, weights, multiplier, self._budget)

        if len(self._cubes) == 1:
            return of_cube(self._cubes[0])
        if not (cubes := list(filter(self._has_model, self._cubes))):
            raise InputError(f"cannot {RANKING}: there is no model")
        found = (best for cube in cubes for best in of_cube(cube))
        return nlargest(total, found, key=lambda best: best.weight)

    def _columns(self, selection: Selection | None) -> Ints:
        return self._index.columns(selection, self._budget)

    def _ruled_out(self, cube: list[int]) -> _Weights:
        return self._units | {-literal: 0 for literal in cube}

    def _weighed(self, cube: list[int]) -> _Weights:
        return self._table | self._ruled_out(cube)

    def _has_model(self, cube: list[int]) -> bool:
        return bool(self._evaluate(self._ruled_out(cube)))

    def _evaluate(self, table: _Weights) -> Fraction:
        inside, factor = self._scaled(table)
        return product([factor, self._dnnf.count(inside, self._budget.raising_poll)])

    def _scaled(self, table: _Weights) -> tuple[list[int], Fraction]:
        """Whole weights for the circuit, and what its count is then to be multiplied by."""
        inside, positions = [1] * (2 * len(self._circuit.originals)), self._index.positions
        sums, denominators = [], []
        for variable in {abs(literal) for literal in table}:
            pair = table.get(variable, 1), table.get(-variable, 1)
            if (position := positions.get(variable)) is None:
                sums.append(pair[0] + pair[1])
            else:
                inside[2 * position : 2 * position + 2], denominator = whole_weights(*pair)
                denominators.append(denominator)
        num_free = self._index.num_weighing - len(positions) - len(sums)
        return inside, product([*sums, 1 << num_free, ratio(1, integer_product(denominators))])

    def _marginals_under(self, table: _Weights, printed: Ints, exact: bool) -> PartMarginals:
        inside, factor = self._scaled(table)
        if not factor:
            return PartMarginals(None)
        originals = self._circuit.originals
        variables = originals * self._circuit.in_circuit
        if len(printed) < self._index.num_weighing:
            variables *= np.isin(originals, printed)
        exact = exact or min(inside, default=0) < 0
        found = circuit_marginals(self._dnnf, inside, variables, exact, self._budget)
        if found.by_variable is not None:
            for variable in {abs(x) for x in table}.difference(self._index.positions):
                weight = table.get(variable, 1)
                found.by_variable[variable] = Fraction(weight, weight + table.get(-variable, 1))
        return found

    def _marginals_of_cases(self, printed: Ints) -> PartMarginals:
        total, parts = Fraction(0), dict.fromkeys(integers(printed), Fraction(0))
        has_negative = min(self._table.values(), default=0) < 0
        for table in map(self._weighed, self._cubes):
            total += (count := self._evaluate(table))
            if count:
                found = in_order(self._marginals_under(table, printed, True), printed, self._budget)
                for variable, marginal in paced(found.items(), self._budget):
                    parts[variable] += count * Fraction(marginal)
            elif has_negative:  # A case that cancels has no marginals, but its parts still add up.
                for variable in parts:
                    self._budget.check()
                    parts[variable] += self._evaluate(table | {-variable: 0})
        return PartMarginals({v: part / total for v, part in parts.items()} if total else None)

    def _descent(
        self, table: _Weights, asked: Ints, purpose: Purpose
    ) -> tuple[_native.Descent, Integers]:
        """With the place in its rows of each variable that is `asked` for."""
        inside = self._circuit.originals * self._circuit.in_circuit
        outside = filterfalse(self._index.positions.__contains__, integers(asked))
        pairs = [
            (table.get(v, 1), table.get(-v, 1)) if v in table or -v in table else None
            for v in paced(chain(integers(inside), outside), self._budget)
        ]
        drawn = np.append(inside, asked[~np.isin(asked, inside)])
        order = np.argsort(drawn, kind="stable")
        places = order[np.searchsorted(drawn[order], asked)]
        return descent_of(self._dnnf, pairs, purpose, self._budget), places


class Index:
    """What all questions to one circuit look up."""

    def __init__(self, circuit: SavedCircuit) -> None:
        self.circuit, problem, kept = circuit, circuit.problem, circuit.in_circuit
        self.shown: Collection[int] = (
            range(1, problem.num_inputs + 1) if problem.show is None else frozenset(problem.show)
        )
        self.num_weighing = len(self.shown) + len(problem._cells())
        self.askable = self.shown if circuit.protected is None else circuit.protected
        self.positions: dict[int, int] = dict(
            zip(circuit.originals[kept].tolist(), np.flatnonzero(kept).tolist(), strict=True)
        )
        self._weights = problem._real_weights()

    def in_order(self) -> Sequence[int]:
        return self.askable if isinstance(self.askable, range) else sorted(self.askable)

    def check_askable(self, literals: Iterable[int], purpose: str) -> None:
        for variable in map(abs, literals):
            if variable not in self.askable:
                lack = "protected" if variable in self.shown else "shown"
                name = variable_names(self.circuit.problem).get(variable)
                called = "" if name is None else f"; it is {name!r}"
                raise InputError(f"{purpose}: variable {variable} is not {lack}{called}")

    def columns(self, selection: Selection | None, budget: Budget) -> Ints:
        if selection is None and not isinstance(self.askable, range):
            return np.array(self.in_order(), dtype=np.int32)
        columns = self.circuit.problem._columns(selection, budget)
        if selection is not None:
            self.check_askable(columns.tolist(), "columns")
        return columns

    def weights_with(self, given: NewWeights | None) -> _Weights:
        new = {} if given is None else self.circuit.problem._by_literal(given)
        self.check_askable(new, "weights")
        if Complex in map(type, new.values()):
            raise refusal("a compiled circuit")
        return {**self._weights, **{literal: as_real(weight) for literal, weight in new.items()}}
