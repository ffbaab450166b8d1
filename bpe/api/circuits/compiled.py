"""A compiled formula, which answers each question in one or two passes over a circuit."""

from collections.abc import Callable, Iterator

from numpy.typing import ArrayLike

from bpe.api.assumptions import Assumptions
from bpe.api.circuits.building import circuit_of
from bpe.api.circuits.evaluator import Evaluator, Index
from bpe.api.circuits.saved import SavedCircuit, read_saved, saved_chunks
from bpe.api.circuits.weight_arrays import WeightArrays, weight_arrays
from bpe.api.results.best import Best
from bpe.api.results.count import Count
from bpe.api.results.marginals import Marginals, as_marginals, is_exact
from bpe.api.results.rows import Rows
from bpe.api.results.samples import Samples, checked_total
from bpe_core.arrays import Ints, Mask
from bpe_core.errors import InputError
from bpe_core.problem import Problem, Task
from bpe_core.runtime.budget import Budget, limited
from bpe_core.runtime.seeds import as_seed
from bpe_core.selection import Selection
from bpe_core.weights import NewWeights
from bpe_core.wording import amount
from bpe_core.writing.output import Target, write_chunks
from counter.dnnf import _native


class Compiled:
    """A circuit, from `bpe.compile` or `bpe.load`. It never changes; threads can share it.

    In a question, `assume` takes literals or formulas as true, and `weights` replaces the weights
    of the literals that it names. Both may only name `variables`. A formula costs one question for
    each of the disjoint cubes that cover it, or with very many of them a compilation.
    """

    def __init__(
        self,
        problem: Problem,
        protected: frozenset[int] | None,
        dnnf: _native.Dnnf,
        originals: Ints,
        in_circuit: Mask,
        units: Ints,
        has_clauses: bool = False,
    ) -> None:
        self._circuit = SavedCircuit(
            problem, protected, dnnf, originals, in_circuit, units, has_clauses
        )
        self._problem, self._index = problem, Index(self._circuit)

    @property
    def variables(self) -> list[int]:
        """Those that can be asked about: the shown variables, or else the protected ones."""
        return list(self._index.in_order())

    @property
    def names(self) -> dict[str, int]:
        """The literal of each name, as in the `Problem` that was compiled."""
        return dict(self._problem.names)

    def count(
        self,
        *,
        assume: Assumptions = (),
        weights: NewWeights | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> Count:
        """What `bpe.count` gives for the problem with these assumptions and weights.

        Args:
            assume: What to take as true: literals by number or name, and formulas.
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
            value, satisfiable = self._under(assume, weights, budget).count()
        if weights is None and not self._problem._is_weighted:
            return Count(value.numerator, satisfiable, self._problem.task, "compiled")
        task: Task = "wmc" if self._problem.show is None else "pwmc"
        return Count(value, satisfiable, task, "compiled")

    def evaluate(
        self,
        p: ArrayLike,
        *,
        false: ArrayLike | None = None,
        columns: Selection | None = None,
        gradients: bool = False,
        assume: Assumptions = (),
        timeout: float | None = None,
        memory: float | None = None,
        jobs: int | None = None,
        budget: Budget | None = None,
    ) -> Rows:
        """The count for each of many rows of weights, in floats.

        Args:
            p: An array in which `p[row, i]` is the weight of `variables[i]` being true. Or a
                DataFrame, whose columns name some of the variables.
            false: The weights of being false, in the same shape; by default `1 - p`.
            columns: The variables that the columns of an array stand for. The others keep the
                problem's weights.
            gradients: Also give the derivatives by each weight.
            assume: What to take as true: literals by number or name, and formulas.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            jobs: The most cores to use; by default all.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Returns:
            `Rows`.

        Raises:
            InputError: A weight is not finite, a shape is wrong, or a column is outside
                `variables`.
            LimitError: The time or memory limit was reached.
        """
        with limited(budget, timeout, memory, jobs) as budget:
            arrays = weight_arrays(p, false, columns, self._problem, self._index.in_order)
            return self._rows(arrays, assume, gradients, budget)

    def marginals(
        self,
        *,
        assume: Assumptions = (),
        weights: NewWeights | None = None,
        columns: Selection | None = None,
        digits: int | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> Marginals:
        """For each of `variables`, the fraction of the count in which it is true.

        Args:
            assume: What to take as true: literals by number or name, and formulas.
            weights: New weights for this question, by literal or name. The others stay.
            columns: Give only these of `variables`, in this order.
            digits: Only so many significant digits need be right; `None` asks for all.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Returns:
            `Marginals`: a `Fraction` by number or name.

        Raises:
            InputError: The count is 0, or an argument is wrong.
            LimitError: The time or memory limit was reached.
        """
        with limited(budget, timeout, memory) as budget:
            by_variable = self._under(assume, weights, budget).marginals(columns, is_exact(digits))
            return as_marginals(by_variable, self._problem, budget)

    def best(
        self,
        n: int = 1,
        *,
        assume: Assumptions = (),
        weights: NewWeights | None = None,
        columns: Selection | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> list[Best]:
        """The heaviest models, as `bpe.best` gives them, with the literals of `variables`.

        Args:
            n: How many, if there are so many.
            assume: What to take as true: literals by number or name, and formulas.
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
        with limited(budget, timeout, memory) as budget:
            return self._under(assume, weights, budget).best(total, columns)

    def sample(
        self,
        n: int = 1,
        *,
        assume: Assumptions = (),
        weights: NewWeights | None = None,
        columns: Selection | None = None,
        seed: int | None = None,
        timeout: float | None = None,
        memory: float | None = None,
        budget: Budget | None = None,
    ) -> Samples:
        """Independent assignments to `variables`, in exact proportion to their weights.

        Args:
            n: How many samples.
            assume: What to take as true: literals by number or name, and formulas.
            weights: New weights for this question, by literal or name. The others stay.
            columns: Give only these of `variables`, in this order.
            seed: A whole number that repeats the random choices; by default they differ.
            timeout: Seconds of wall clock; `None` is no limit.
            memory: Megabytes resident in the whole process; `None` is no limit.
            budget: A `Budget` in place of the limits, to share them among calls or hear of
                progress.

        Returns:
            `Samples`: an iterator of `n` lists of literals, each ordered by variable or as the
            `columns` are.

        Raises:
            InputError: There is no model, none has weight, a weight is negative, or an argument is
                wrong.
            LimitError: The time or memory limit was reached.
        """
        total, words = checked_total(n), as_seed(seed)
        with limited(budget, timeout, memory) as budget:
            drawn = self._under(assume, weights, budget).population(columns, words)
            return Samples(drawn, total, self._problem, budget)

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

        That is a decision-DNNF. If this circuit is none, the formula is compiled again for it.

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
            circuit = self._circuit
            if circuit.has_clauses and not circuit.dnnf.has_only_decisions():
                circuit = circuit_of(circuit.problem, circuit.protected, True, budget, True)
            text = _native.DnnfText(circuit.dnnf, circuit.originals, circuit.units)
            write_chunks(target, _pieces(text, budget))
            budget.progress.summary(
                f"wrote {amount(text.num_nodes, 'node')}, {amount(text.num_arcs, 'arc')}"
            )

    def __reduce__(self) -> tuple[Callable[[bytes], "Compiled"], tuple[bytes]]:
        return _from_saved, (b"".join(saved_chunks(self._circuit, Budget())),)

    def __repr__(self) -> str:
        return f"<Compiled {self._problem.task}: {amount(len(self._index.askable), 'variable')}>"

    def _under(self, assume: Assumptions, weights: NewWeights | None, budget: Budget) -> Evaluator:
        return Evaluator(self._index, assume, weights, budget)

    def _rows(
        self, arrays: WeightArrays, assume: Assumptions, gradients: bool, budget: Budget
    ) -> Rows:
        return Evaluator(self._index, assume, None, budget, most_cubes=1).rows(arrays, gradients)


def _from_saved(content: bytes) -> Compiled:
    return Compiled(*read_saved([content], Budget()))


def _pieces(text: _native.DnnfText, budget: Budget) -> Iterator[bytes]:
    budget.progress.stage("writing")
    while piece := text.next():
        budget.check()
        yield piece
