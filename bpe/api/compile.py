"""`compile`, and its result, which answers each question in one or two passes over a circuit."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from bpe.api.count import Count
from bpe.api.read import ProblemLike, as_problem
from bpe.strategy.projection import fixed_literals, projection, shown_variables
from bpe.strategy.reduction import Reduction
from bpe_core.arrays import Ints, Mask
from bpe_core.budget import Budget, limited
from bpe_core.errors import InputError
from bpe_core.problem import Problem, Task
from bpe_core.rationals import Number, integer_product, product, ratio, to_fraction
from bpe_core.residual import Residual
from bpe_core.selection import Selection
from bpe_core.writing.output import Target, write_chunks
from counter.dnnf import _native
from counter.dnnf.compiler import compile_residual, raising_poll
from counter.tally import whole_weights
from preproc.options import Options

_Given: TypeAlias = Mapping[int, Number] | Mapping[str, Number] | None
# By literal. One that is missing has weight 1, and one that is ruled out has weight 0.
_Weights: TypeAlias = dict[int, Fraction | int]


class Compiled:
    """A decision-DNNF, as `bpe.compile` makes it. It never changes, so threads can share it.

    In a question, `assume` takes literals as true, and `weights` replaces the weights of the
    literals that it names. Both may only name `variables`.
    """

    def __init__(
        self,
        problem: Problem,
        protected: frozenset[int] | None,
        dnnf: _native.Dnnf,
        originals: Ints,
        in_circuit: Mask,
        units: Ints,
    ) -> None:
        self._problem, self._dnnf, self._originals, self._units = problem, dnnf, originals, units
        self._shown: Collection[int] = (
            range(1, problem.num_inputs + 1) if problem.show is None else frozenset(problem.show)
        )
        self._askable = self._shown if protected is None else protected
        self._positions: dict[int, int] = dict(
            zip(originals[in_circuit].tolist(), np.flatnonzero(in_circuit).tolist(), strict=True)
        )
        self._weights = problem.shown_weights()

    @property
    def variables(self) -> list[int]:
        """Those that can be asked about: the shown variables, or else the protected ones."""
        return sorted(self._askable)

    def count(
        self,
        *,
        assume: Selection = (),
        weights: _Given = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> Count:
        """What `bpe.count` gives for the problem with these assumptions and weights."""
        with limited(budget, timeout, memory) as budget:
            ruled_out = self._ruled_out(assume)
            table = self._weights_with(weights) | ruled_out
            value = product([self._problem.multiplier, self._evaluate(table, budget)])
            # Weights, or a multiplier, can make the value 0 when there are models.
            may_hide = table != ruled_out or not self._problem.multiplier
            satisfiable = bool(value or (may_hide and self._evaluate(ruled_out, budget)))
        if weights is None and self._problem.weights is None:
            return Count(value.numerator, satisfiable, self._problem.task, "compiled")
        task: Task = "wmc" if self._problem.show is None else "pwmc"
        return Count(value, satisfiable, task, "compiled")

    def marginals(
        self,
        *,
        assume: Selection = (),
        weights: _Given = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> dict[int, Fraction]:
        """For each of `variables`, the share of the count in which it is true.

        Raises `InputError` if the count is 0.
        """
        with limited(budget, timeout, memory) as budget:
            table = self._weights_with(weights) | self._ruled_out(assume)
            inside, factor = self._scaled(table)
            total, positive = self._dnnf.marginals(inside, raising_poll(budget))
            if not (total and factor and self._problem.multiplier):
                raise InputError("there are no marginals, as the count is 0")
            shares = {}
            for variable in self.variables:
                budget.check()
                if variable in self._positions:
                    share = positive[self._positions[variable]]
                    shares[variable] = ratio(share if total > 0 else -share, abs(total))
                else:
                    weight = table.get(variable, 1)
                    shares[variable] = Fraction(weight, weight + table.get(-variable, 1))
            return shares

    def write(
        self,
        target: Target,
        *,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> None:
        """Write d4's text format to a path or an open file. A path gets all of it or nothing."""
        with limited(budget, timeout, memory) as budget:
            text = _native.DnnfText(self._dnnf, self._originals, self._units)
            write_chunks(target, _pieces(text, budget))
            budget.progress.summary(f"wrote {text.num_nodes:,} nodes, {text.num_arcs:,} arcs")

    def __repr__(self) -> str:
        return f"<Compiled {self._problem.task}: {len(self._askable):,} variables>"

    def _literals(self, selection: Selection, purpose: str) -> list[int]:
        literals = self._problem.literals(selection, purpose)
        for variable in map(abs, literals):
            if variable not in self._askable:
                lack = "protected" if variable in self._shown else "shown"
                raise InputError(f"{purpose}: variable {variable} is not {lack}")
        return literals

    def _ruled_out(self, assume: Selection) -> _Weights:
        true = [*self._units.tolist(), *self._literals(assume, "assume")]
        return {-literal: 0 for literal in true}

    def _weights_with(self, given: _Given) -> _Weights:
        if given is None:
            return dict(self._weights)
        if not isinstance(given, Mapping):
            raise InputError("weights must map literals to numbers")
        literals = self._literals(list(given), "weights")
        if len(literals) != len(given):
            raise InputError("weights: each key must be one literal")
        return {
            **self._weights,
            **dict(zip(literals, map(to_fraction, given.values()), strict=True)),
        }

    def _scaled(self, table: _Weights) -> tuple[list[int], Fraction]:
        """Whole weights for the circuit, and what its count is then to be multiplied by."""
        inside = [1] * (2 * len(self._originals))
        sums, denominators = [], []
        for variable in {abs(literal) for literal in table}:
            pair = table.get(variable, 1), table.get(-variable, 1)
            if (position := self._positions.get(variable)) is None:
                sums.append(pair[0] + pair[1])
            else:
                inside[2 * position : 2 * position + 2], denominator = whole_weights(*pair)
                denominators.append(denominator)
        num_free = len(self._shown) - len(self._positions) - len(sums)
        return inside, product([*sums, 1 << num_free, ratio(1, integer_product(denominators))])

    def _evaluate(self, table: _Weights, budget: Budget) -> Fraction:
        inside, factor = self._scaled(table)
        return product([factor, self._dnnf.count(inside, raising_poll(budget))])


def _pieces(text: _native.DnnfText, budget: Budget) -> Iterator[bytes]:
    budget.progress.stage("writing")
    while piece := text.next():
        budget.check()
        yield piece


def compile(
    problem: ProblemLike,
    *,
    protect: Selection | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> Compiled:
    """A circuit that is equivalent to the formula projected on its shown variables.

    With `protect`, all of B+E runs first. The circuit then has the formula's count under any
    assumption on those variables, and cannot be asked about the others.

    >>> circuit = compile([[1, 2], [-1, 3]])
    >>> circuit.count().value, circuit.count(assume=[-3]).value, circuit.marginals()[3]
    (4, 1, Fraction(3, 4))
    """
    with limited(budget, timeout, memory, jobs) as budget:
        problem = as_problem(problem, budget)
        protected = None if protect is None else _protected(problem, protect)
        residual = projection(problem, budget, protected)
        if preprocess:
            Reduction(Options()).reduce(residual, budget)
            budget.progress.summary(f"left to compile: {residual.size}")
        budget.progress.stage("compiling")
        # Outputs that B+E left in the clauses are shown too, so the search may decide on them.
        shown = np.isin(residual.originals, shown_variables(residual))
        dnnf = compile_residual(residual, shown, budget)
        return Compiled(problem, protected, dnnf, residual.originals, shown, _units(residual))


def _protected(problem: Problem, protect: Selection) -> frozenset[int]:
    """With the variables whose weights differ, as the weight of a model depends on them."""
    chosen = frozenset(problem.variables(protect, "protect"))
    if problem.show is not None and (hidden := chosen.difference(problem.show)):
        raise InputError(f"protect: variable {min(hidden)} is not shown")
    weights = problem.shown_weights()
    return chosen.union(v for v in weights if v > 0 and weights[v] != weights[-v])


def _units(residual: Residual) -> Ints:
    """The fixed literals, and one for each eliminated output, which must count once, not twice."""
    fixed, shown = fixed_literals(residual), shown_variables(residual)
    staying = np.concatenate((residual.originals, np.abs(fixed), *residual.free))
    units = np.concatenate((fixed, -shown[~np.isin(shown, staying)]))
    return units[np.argsort(np.abs(units))]
