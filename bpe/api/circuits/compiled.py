"""A compiled formula, which answers each question in one or two passes over a circuit."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from bpe.api.answer import Count
from bpe.api.circuits.ranking import RANKING, Best, ranked
from bpe.api.circuits.samples import checked_total, literal_lists
from bpe.api.circuits.saved import Circuit, read_saved, saved_chunks
from bpe.api.circuits.shares import BYTES_PER_SHARE, as_fractions, in_order, is_exact
from bpe.plans.asking import BYTES_PER_DRAWN
from bpe.plans.sampling import Population, nothing_to_draw, refuse_negative
from bpe_core.arrays import Integers, Ints, Mask
from bpe_core.budget import Budget, limited
from bpe_core.complex_numbers import Complex, as_real, refusal, to_weight
from bpe_core.errors import InputError
from bpe_core.portions import check_room, integers, paced
from bpe_core.problem import Problem, Task
from bpe_core.rationals import Number, integer_product, product, ratio
from bpe_core.seeds import Seed, as_seed
from bpe_core.selection import Selection
from bpe_core.weights import GivenWeights
from bpe_core.writing.output import Target, write_chunks
from counter.dnnf import _native
from counter.dnnf.answers import Sampler, circuit_shares, heaviest, way_down
from counter.question import Purpose, Share, Shares
from counter.tally import whole_weights

_Given: TypeAlias = Mapping[int, Number] | Mapping[str, Number] | None
# By literal. One that is missing has weight 1, and one that is ruled out has weight 0.
_Weights: TypeAlias = dict[int, Fraction | int]


class Compiled:
    """A decision-DNNF, from `bpe.compile` or `bpe.load`. It never changes; threads can share it.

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
        self._circuit = Circuit(problem, protected, dnnf, originals, in_circuit, units)
        self._problem, self._dnnf, self._originals, self._units = problem, dnnf, originals, units
        self._shown: Collection[int] = (
            range(1, problem.num_inputs + 1) if problem.show is None else frozenset(problem.show)
        )
        self._askable = self._shown if protected is None else protected
        self._positions: dict[int, int] = dict(
            zip(originals[in_circuit].tolist(), np.flatnonzero(in_circuit).tolist(), strict=True)
        )
        self._weights = problem._real_weights()

    @property
    def variables(self) -> list[int]:
        """Those that can be asked about: the shown variables, or else the protected ones."""
        return list(self._in_order())

    def count(
        self,
        *,
        assume: Selection = (),
        weights: _Given = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> Count:
        """What `bpe.count` gives for the problem with these assumptions and weights.

        Args:
            assume: Literals to take as true: numbers or names, with a minus sign for not.
            weights: New weights for this question, by literal or name. The others stay.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Returns:
            A `Count`.

        Raises:
            InputError: An argument is wrong, or names a variable outside `variables`.
            LimitError: The time or memory limit was reached.
        """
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
        columns: Selection | None = None,
        digits: int | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> dict[int, Fraction]:
        """For each of `variables`, the share of the count in which it is true.

        Args:
            assume: Literals to take as true: numbers or names, with a minus sign for not.
            weights: New weights for this question, by literal or name. The others stay.
            columns: Give only these of `variables`, in this order.
            digits: Only so many significant digits need be right; `None` asks for all.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Returns:
            A `Fraction` by variable number.

        Raises:
            InputError: The count is 0, or an argument is wrong.
            LimitError: The time or memory limit was reached.
        """
        with limited(budget, timeout, memory) as budget:
            shares = self._shares(assume, weights, columns, is_exact(digits), budget)
            return as_fractions(shares, budget)

    def best(
        self,
        n: int = 1,
        *,
        assume: Selection = (),
        weights: _Given = None,
        columns: Selection | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> list[Best]:
        """The heaviest models, as `bpe.best` gives them, with the literals of `variables`.

        Args:
            n: How many, if there are so many.
            assume: Literals to take as true: numbers or names, with a minus sign for not.
            weights: New weights for this question, by literal or name. The others stay.
            columns: Give only these of `variables`, in this order.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Returns:
            A list of `Best`, the heaviest first.

        Raises:
            InputError: There is no model, a weight is negative, or an argument is wrong.
            LimitError: The time or memory limit was reached.
        """
        total = checked_total(n)
        with limited(budget, timeout, memory) as own:
            ruled_out, table = self._ruled_out(assume), self._weights_with(weights)
            refuse_negative(table, RANKING)
            check_room(len(self._shown), BYTES_PER_DRAWN, own)
            shown, printed = self._problem.shown_variables(), self._columns(columns)

            def rows_of(is_weighted: bool, count: int) -> Mask:
                asked = table | ruled_out if is_weighted else ruled_out
                descent, places = self._way_down(asked, shown, Purpose.BEST, own)
                return heaviest([descent], count, own)[:, places]

            arrays = GivenWeights.of({x: Fraction(w) for x, w in table.items()}).by_variable()
            return ranked(rows_of, total, shown, printed, arrays, self._problem.multiplier, own)

    def sample(
        self,
        n: int = 1,
        *,
        assume: Selection = (),
        weights: _Given = None,
        columns: Selection | None = None,
        seed: int | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> Iterator[list[int]]:
        """Independent assignments to `variables`, in exact proportion to their weights.

        Args:
            n: How many samples.
            assume: Literals to take as true: numbers or names, with a minus sign for not.
            weights: New weights for this question, by literal or name. The others stay.
            columns: Give only these of `variables`, in this order.
            seed: A whole number that repeats the random choices; by default they differ.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Returns:
            An iterator of `n` lists of literals, each ordered by variable or as the `columns` are.

        Raises:
            InputError: There is no model, none has weight, a weight is negative, or an argument is
                wrong.
            LimitError: The time or memory limit was reached.
        """
        total, words = checked_total(n), as_seed(seed)
        with limited(budget, timeout, memory) as budget:
            return literal_lists(self._population(assume, weights, columns, words, budget), total)

    def save(
        self,
        target: Target,
        *,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> None:
        """Write all that `bpe.load` needs.

        Args:
            target: A path or an open binary file. A path gets all of it or stays as it was.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Raises:
            InputError: The file is open for text.
            OutputError: The file cannot be written.
            LimitError: The time or memory limit was reached.
        """
        if hasattr(target, "encoding"):
            raise InputError("a saved circuit is no text; open the file in binary mode")
        with limited(budget, timeout, memory) as budget:
            write_chunks(target, saved_chunks(self._circuit, budget))

    def write(
        self,
        target: Target,
        *,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> None:
        """Write the circuit in d4's text format, which has no weights or names.

        Args:
            target: A path or an open file. A path gets all of it or stays as it was.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Raises:
            OutputError: The file cannot be written.
            LimitError: The time or memory limit was reached.
        """
        with limited(budget, timeout, memory) as budget:
            text = _native.DnnfText(self._dnnf, self._originals, self._units)
            write_chunks(target, _pieces(text, budget))
            budget.progress.summary(f"wrote {text.num_nodes:,} nodes, {text.num_arcs:,} arcs")

    def __reduce__(self) -> tuple[Callable[[bytes], "Compiled"], tuple[bytes]]:
        return _from_saved, (b"".join(saved_chunks(self._circuit, Budget())),)

    def __repr__(self) -> str:
        return f"<Compiled {self._problem.task}: {len(self._askable):,} variables>"

    def _in_order(self) -> Sequence[int]:
        return self._askable if isinstance(self._askable, range) else sorted(self._askable)

    def _literals(self, selection: Selection, purpose: str) -> list[int]:
        literals = self._problem.literals(selection, purpose)
        for variable in map(abs, literals):
            if variable not in self._askable:
                lack = "protected" if variable in self._shown else "shown"
                raise InputError(f"{purpose}: variable {variable} is not {lack}")
        return literals

    def _columns(self, selection: Selection | None) -> Ints:
        if selection is None and not isinstance(self._askable, range):
            return np.array(self._in_order(), dtype=np.int32)
        columns = self._problem._columns(selection)
        if selection is not None:
            self._literals(columns.tolist(), "columns")
        return columns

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
        values = list(map(to_weight, given.values()))
        if any(isinstance(value, Complex) for value in values):
            raise refusal("a compiled circuit")
        return {**self._weights, **dict(zip(literals, map(as_real, values), strict=True))}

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

    def _shares(
        self,
        assume: Selection,
        weights: _Given,
        columns: Selection | None,
        exact: bool,
        budget: Budget,
    ) -> dict[int, Share]:
        table = self._weights_with(weights) | self._ruled_out(assume)
        if columns is None:
            check_room(len(self._askable), BYTES_PER_SHARE, budget)
        printed, (inside, factor) = self._columns(columns), self._scaled(table)
        found = Shares(None)
        if factor and self._problem.multiplier:
            variables = self._originals * (
                self._circuit.in_circuit & np.isin(self._originals, printed)
            )
            exact = exact or min(inside, default=0) < 0
            found = circuit_shares(self._dnnf, inside, variables, exact, budget)
        if found.by_variable is not None:
            for variable in {abs(x) for x in table}.difference(self._positions):
                weight = table.get(variable, 1)
                found.by_variable[variable] = Fraction(weight, weight + table.get(-variable, 1))
        return in_order(found, printed, budget)

    def _population(
        self,
        assume: Selection,
        weights: _Given,
        columns: Selection | None,
        seed: Seed,
        budget: Budget,
    ) -> Population:
        ruled_out, table = self._ruled_out(assume), self._weights_with(weights)
        refuse_negative(table, "sample")
        table |= ruled_out
        check_room(len(self._askable), BYTES_PER_DRAWN, budget)
        asked, printed = self._columns(None), self._columns(columns)
        descent, places = self._way_down(table, asked, Purpose.SAMPLES, budget)
        if not (descent.has_weight and self._scaled(table)[1]):
            raise nothing_to_draw(satisfiable=bool(self._evaluate(ruled_out, budget)))
        sampler, places = Sampler(descent, seed, budget), places[np.searchsorted(asked, printed)]
        return Population(printed, lambda n: sampler.draw(n)[:, places], descent.num_variables)

    def _way_down(
        self, table: _Weights, asked: Ints, purpose: Purpose, budget: Budget
    ) -> tuple[_native.Descent, Integers]:
        """With the place in its rows of each variable that is `asked` for."""
        inside = self._originals * self._circuit.in_circuit
        drawn = np.append(inside, asked[~np.isin(asked, inside)])
        pairs = [
            (table.get(v, 1), table.get(-v, 1)) if v in table or -v in table else None
            for v in paced(integers(drawn), budget)
        ]
        order = np.argsort(drawn, kind="stable")
        places = order[np.searchsorted(drawn[order], asked)]
        return way_down(self._dnnf, pairs, purpose, budget), places

    def _evaluate(self, table: _Weights, budget: Budget) -> Fraction:
        inside, factor = self._scaled(table)
        return product([factor, self._dnnf.count(inside, budget.raising_poll)])


def _from_saved(content: bytes) -> Compiled:
    return Compiled(*read_saved([content], Budget()))


def _pieces(text: _native.DnnfText, budget: Budget) -> Iterator[bytes]:
    budget.progress.stage("writing")
    while piece := text.next():
        budget.check()
        yield piece
