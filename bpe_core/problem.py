"""The one problem type behind all four counting tasks."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from bpe_core.arguments import FormulaLike, iterated, names_in, pairs_of, whole_number
from bpe_core.arrays import Integers, Ints
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError, printable
from bpe_core.limits import MAX_VARIABLES
from bpe_core.numbers.complex_numbers import Complex, Weight, as_real, refusal, to_weight
from bpe_core.numbers.rationals import Number, to_fraction
from bpe_core.outline import Rules, Siblings
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import one_to
from bpe_core.selection import Selection, Selector, argument
from bpe_core.weights import GivenWeights, NewWeights, WeightDict, Weights
from bpe_core.wording import amount
from bpe_core.writing.dimacs_text import Spelling, dimacs_chunks
from bpe_core.writing.output import Target, write_chunks

Task: TypeAlias = Literal["mc", "pmc", "wmc", "pwmc", "amc-complex"]


class Size(NamedTuple):
    variables: int
    clauses: int
    literals: int

    def __str__(self) -> str:
        pairs = zip(self, ("variable", "clause", "literal"), strict=True)
        return ", ".join(amount(total, noun) for total, noun in pairs)


class Model(ABC):
    """What a problem was before its encoding, such as a feature model or a network."""

    # Whether its file says more than clauses can, and so must not be replaced by them.
    is_source = False

    @abstractmethod
    def rules(self, problem: "Problem", budget: Budget) -> Rules:
        """Its rules, for a problem that comes from it."""

    def siblings(self) -> list[Siblings]:
        return []

    def relevant_part(self, problem: "Problem", asked: Integers) -> "Problem":
        """Of a problem that comes from this: one with its count, and its marginals of `asked`."""
        return problem

    def log10_ceiling(self, problem: "Problem") -> float:
        """An upper bound on the count of a problem that comes from this, if one is plain to see."""
        return math.inf


class Problem:
    """Clauses over the variables 1 to `num_variables`, and what to count over them.

    The count is `multiplier` times the sum, over the assignments to the shown variables that extend
    to a model, of the product of their literals' weights. Each argument is also an attribute.

    Args:
        clauses: Lists of literals. A literal is a variable's number, negative for its negation.
            Or a `Problem`, a `Formula` or a python-sat formula, with all that it says; `show` then
            replaces its show set, and the weights, multiplier and names are added to its own.
        num_variables: By default the largest variable in a clause.
        show: The variables that tell models apart; by default all.
        weights: By literal or name. One not given is 1, and not 1 - w as in a file; `warnings` then
            says so. A float counts as the decimal it prints as. A weight may be complex: `0.5+1j`,
            "1/2+1i" or a `Complex`.
        multiplier: A factor of the count.
        names: The literal of each name.
        vectors: The literals of each name of several bits. A name with none is always true.
        num_inputs: The variables above this belong to an encoding, as a circuit's gates do. The
            inputs must define them. They cannot be selected, and cubes leave them out.

    Raises:
        InputError: An argument is wrong, or names no variable.

    >>> Problem([[1, 2], [-1, 3]], show=[1, 2], weights={1: 0.3, -1: 0.7}).task
    'pwmc'
    """

    # How the file that it goes back to has written complex weights, if it has.
    _file_spelling: Spelling | None = None
    # What it was encoded from, and how many of its clauses stand for that.
    _model: Model | None = None
    _model_clauses = 0

    def __init__(
        self,
        clauses: "Iterable[Selection] | Problem | FormulaLike" = (),
        num_variables: int | None = None,
        *,
        show: Selection | None = None,
        weights: NewWeights | GivenWeights | None = None,
        multiplier: Number = 1,
        names: Mapping[Any, int] | None = None,
        vectors: Mapping[Any, Sequence[int]] | None = None,
        num_inputs: int | None = None,
    ) -> None:
        self.names: Mapping[str, int] = _checked_names(names)
        self.vectors: Mapping[str, Sequence[int]] = _checked_vectors(vectors)
        total = _checked_total(num_variables)
        base = self._take_clauses(clauses, total)
        own_inputs = base.num_inputs if base and base._has_gates else self.num_variables
        inputs = own_inputs if num_inputs is None else whole_number(num_inputs)
        if inputs is None or not 0 <= inputs <= self.num_variables:
            raise InputError("num_inputs must be a whole number from 0 to num_variables")
        self.num_inputs: int = inputs
        self.multiplier = to_fraction(multiplier)
        self.warnings: tuple[str, ...] = ()
        if base:
            self.names = {**base.names, **self.names}
            self.vectors = {**base.vectors, **self.vectors}
            self.multiplier, self.warnings = self.multiplier * base.multiplier, base.warnings
            show = base.show if show is None else show
        self._check_names()
        self.show: tuple[int, ...] | None = None
        if show is not None:
            self.show = self.variables(show, "show")
        if isinstance(weights, GivenWeights):
            self._given = weights
        elif weights is not None or (base and base._is_weighted):
            inherited = base._given_now().as_dict if base else {}
            new = {} if weights is None else self._by_literal(weights)
            self.weights = WeightDict(inherited | new)
            self._file_spelling = base._spelling if base else None
            self.warnings += tuple(self._doubts_on_weights() if new else ())
        else:
            is_number_of_models = self.multiplier.denominator == 1 and self.multiplier >= 0
            self.weights = None if is_number_of_models else WeightDict()

    def _take_clauses(self, given: Any, total: int | None) -> "Problem | None":
        """Set the clauses and the total. Returns the problem that `given` stands for, if any."""
        base = None
        if not isinstance(given, Clauses | list | tuple):
            from bpe_core.formats.objects import read_object

            base = read_object(given, Budget(), total)
        if base is not None:
            if base._has_gates and total not in (None, base.num_inputs, base.num_variables):
                raise InputError(f"num_variables: the formula has {base.num_inputs}, and gates")
            given = base.clauses
            total = base.num_variables if total is None or base._has_gates else total
        elif not isinstance(given, Clauses):
            selector = Selector(total or MAX_VARIABLES, self.names, self.vectors)
            given = Clauses.of(given, selector.literal_of if self.names or self.vectors else None)
        self.clauses: Clauses = given
        largest = int(max(given.literals.max(initial=0), -given.literals.min(initial=0)))
        self.num_variables: int = largest if total is None else total
        if largest > self.num_variables:
            raise InputError(f"variable {largest} is above num_variables, {total}")
        return base

    def _check_names(self) -> None:
        for name, literal in self.names.items():
            if abs(literal) > self.num_variables:
                raise InputError(f"names: {name!r} is given to {literal}, which is no variable")
        for name, bits in self.vectors.items():
            if max(map(abs, bits), default=0) > self.num_variables:
                raise InputError(f"vectors: a bit of {name!r} is no variable")

    @cached_property
    def weights(self) -> Mapping[int, Weight] | None:
        """The weights that were given, by literal; `None` if the task has none."""
        # Those of a file stay in arrays until they are asked for. From then on this is what counts.
        return self._given.as_dict

    @property
    def task(self) -> Task:
        """`mc`, `pmc` (with a show set), `wmc` (with weights), `pwmc` (both) or `amc-complex`."""
        if not self._is_weighted:
            return "mc" if self.show is None else "pmc"
        if self._spelling:
            return "amc-complex"
        return "wmc" if self.show is None else "pwmc"

    @property
    def size(self) -> Size:
        """The numbers of `variables`, `clauses` and `literals`."""
        return Size(self.num_variables, len(self.clauses), len(self.clauses.literals))

    def variables(self, selection: Selection, purpose: str = "variables") -> tuple[int, ...]:
        """Look up variables.

        Args:
            selection: Numbers, names and variables of formulas, or text such as "1-8,motor". Of
                truth values by label, those that are true.
            purpose: What an error calls the selection.

        Returns:
            Their numbers.

        Raises:
            InputError: A number or name stands for no variable, or for several.
        """
        return self._selector.variables(selection, purpose)

    def literals(self, selection: Selection, purpose: str = "literals") -> list[int]:
        """Look up literals.

        Args:
            selection: Numbers, names and variables of formulas, truth values by label, or text
                such as "3,-motor"; a minus sign negates.
            purpose: What an error calls the selection.

        Returns:
            Their numbers, negative where negated.

        Raises:
            InputError: A number or name stands for no variable, or for several.
        """
        return self._selector.literals(selection, purpose)

    def shown_variables(self) -> Ints:
        """The variables that a model is given over, in order, as a NumPy array."""
        if self.show is None:
            return np.arange(1, self.num_inputs + 1, dtype=np.int32)
        return np.array(self.show, dtype=np.int32)

    def _columns(self, selection: Selection | None, budget: Budget) -> Ints:
        """Shown variables in the order in which they are named; by default all."""
        if selection is None:
            return one_to(self.num_inputs, budget) if self.show is None else self.shown_variables()
        chosen = np.array(self._selector.as_named(selection, "columns"), dtype=np.int32)
        self._check_shown(chosen, "columns")
        return chosen

    def _coming_from(self, model: Model) -> "Problem":
        self._model, self._model_clauses = model, len(self.clauses)
        return self

    def _cells(self) -> Ints:
        """The variables of an encoding that carry weights, as those of a network's tables do."""
        if self.show is not None or not self._has_gates or not self._is_weighted:
            return np.zeros(0, dtype=np.int32)
        weighted = self._weight_arrays().variables
        cells: Ints = weighted[weighted > self.num_inputs]
        return cells

    def _weighing(self, budget: Budget) -> Ints:
        """In order, all variables that the weight of a model depends on: shown ones, and cells."""
        return np.concatenate((self._columns(None, budget), self._cells()))

    def _relevant_part(self, asked: Integers | Sequence[int]) -> "Problem":
        """Without what can change neither the count nor the joint marginals of these variables."""
        variables = np.array(asked, dtype=np.int32)
        return self._model.relevant_part(self, variables) if self._model else self

    def _check_shown(self, variables: Ints, purpose: str) -> None:
        if self.show is not None and len(hidden := variables[~np.isin(variables, self.show)]):
            raise InputError(f"{purpose}: variable {self._called(hidden.item(0))} is not shown")

    def shown_weights(self) -> dict[int, Weight]:
        """Both weights of each shown variable that has one other than 1."""
        return self._weight_arrays().to_dict()

    def _weight_arrays(self) -> Weights:
        weights = self._given_now().by_variable()
        return (
            weights.only(self.shown_variables()) if weights and self.show is not None else weights
        )

    def _given_now(self) -> GivenWeights:
        is_dict = "weights" in vars(self)
        given = GivenWeights.of(self.weights or {}) if is_dict else self._given.current()
        if len(stray := given.literals[np.abs(given.literals) > self.num_variables]):
            raise InputError(f"weights: there is no variable {abs(stray.item(0))}")
        return given

    def _by_literal(self, weights: NewWeights) -> dict[int, Weight]:
        selector, found = self._selector, dict[int, Weight]()
        with argument("weights"):
            for key, weight in pairs_of(weights, "literals to numbers"):
                if (literal := selector.literal(key)) in found:
                    raise InputError(f"literal {self._called(literal)} is given twice")
                found[literal] = to_weight(weight)
        return found

    def with_weights(self, weights: NewWeights) -> "Problem":
        """Weigh some literals anew.

        Args:
            weights: By literal or name, of shown variables. Every other literal keeps its weight,
                so give both literals of a probability.

        Returns:
            A new problem.

        Raises:
            InputError: A key stands for no shown variable, or a weight is no number.
        """
        new = self._by_literal(weights)
        self._check_shown(np.abs(np.fromiter(new, dtype=np.int32)), "weights")
        result = Problem.__new__(Problem)
        vars(result).update(vars(self))
        vars(result).pop("weights", None)
        result._given, result._file_spelling = self._given_now().updated(new), self._spelling
        if not result._file_spelling and Complex in map(type, new.values()):
            result._file_spelling = Spelling.COMPETITION
        return result

    def assuming(self, literals: Selection) -> "Problem":
        """Take literals as true.

        Args:
            literals: Numbers or names, with a minus sign for not; or truth values by label.

        Returns:
            A new problem, with a unit clause for each.

        Raises:
            InputError: A number or name stands for no variable, or for several.
        """
        return self._with_units(self.literals(literals, "assume"))

    def _with_units(self, literals: list[int]) -> "Problem":
        return self.with_clauses(Clauses.from_columns(np.array(literals, dtype=np.int32)))

    def with_clauses(self, clauses: Clauses, num_variables: int = 0) -> "Problem":
        """Add clauses, which must define any variables that they bring.

        Args:
            clauses: The `clauses` of another problem.
            num_variables: The new total, if it has grown.

        Returns:
            A new problem.
        """
        result = Problem.__new__(Problem)
        vars(result).update(vars(self))
        result.clauses = self.clauses + clauses
        result.num_variables = max(self.num_variables, num_variables)
        return result

    def take_names(self, other: "Problem", variables: Collection[int]) -> None:
        """Go by the names that `other` has for `variables`; a mapping renumbers them."""
        numbers = variables if isinstance(variables, Mapping) else {v: v for v in variables}
        images = {sign * old: sign * new for old, new in numbers.items() for sign in (1, -1)}
        self.vectors = {
            name: tuple(x and images[x] for x in bits)
            for name, bits in other.vectors.items()
            if name not in other.names and all(x in images for x in bits if x)
        }
        # A vector that has lost bits leaves the others as names.
        whole = self.vectors.keys()
        self.names = {
            name: images[x]
            for name, x in other.literal_names().items()
            if x in images
            and (name in other.names or whole.isdisjoint((name, name.rpartition("[")[0])))
        }

    def literal_names(self) -> dict[str, int]:
        """The literal of each name that has just one, and of each bit of a vector."""
        bits = {
            f"{name}[{place}]" if len(vector) > 1 else name: literal
            for name, vector in self.vectors.items()
            for place, literal in enumerate(vector)
        }
        return {name: literal for name, literal in {**bits, **self.names}.items() if literal}

    def on_inputs(self) -> "Problem":
        """The problem with a circuit's gates hidden, where that leaves its count as it is."""
        if self.show is not None or not self._has_gates or len(self._cells()):
            return self
        result = copy.copy(self)
        result.show = tuple(range(1, self.num_inputs + 1))
        return result

    def to_dimacs(self) -> str:
        """The problem as DIMACS text."""
        return b"".join(dimacs_chunks(self)).decode()

    def write(self, target: Target) -> None:
        """Write the problem as DIMACS.

        Args:
            target: A path or an open file. A path gets all of it or stays as it was.

        Raises:
            OutputError: The file cannot be written.
        """
        write_chunks(target, dimacs_chunks(self))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.task}: {self.size}>"

    @property
    def _selector(self) -> Selector:
        return Selector(self.num_inputs, self.names, self.vectors, self.show[0] if self.show else 1)

    def _names_alone(self) -> "Problem":
        """For a result that goes by these names, and should not keep the clauses alive."""
        bare = Problem((), self.num_variables, num_inputs=self.num_inputs)
        bare.names, bare.vectors = self.names, self.vectors
        return bare

    @property
    def _has_gates(self) -> bool:
        return self.num_inputs < self.num_variables

    @property
    def _is_weighted(self) -> bool:
        return "weights" not in vars(self) or self.weights is not None

    @property
    def _spelling(self) -> Spelling | None:
        """`None` unless the task is complex, which it is even for a weight written as 1+0i."""
        if not self._is_weighted:
            return None
        given = self.weights if "weights" in vars(self) else self._given.handed_out
        has_complex = Complex in map(type, map(to_weight, (given or {}).values()))
        return self._file_spelling or (Spelling.COMPETITION if has_complex else None)

    def _refuse_complex(self, who: str) -> None:
        if self._spelling:
            raise refusal(who)

    def _real_weights(self) -> dict[int, Fraction]:
        """`shown_weights`, after `_refuse_complex`."""
        return {literal: as_real(weight) for literal, weight in self.shown_weights().items()}

    def _doubts_on_weights(self) -> Iterator[str]:
        if not self.weights:
            return
        hidden = set() if self.show is None else set(map(abs, self.weights)).difference(self.show)
        own = (x for x in self.weights if abs(x) <= self.num_inputs and abs(x) not in hidden)
        if lone := [-x for x in own if -x not in self.weights]:
            others = f" (and so for {len(lone) - 1} more)" if len(lone) > 1 else ""
            yield (
                f"literal {self._called(lone[0])} has no weight; taking 1, "
                f"where a file would take 1 - w{others}"
            )
        if ignored := [abs(x) for x, w in self.weights.items() if w != 1 and abs(x) in hidden]:
            yield f"weights on hidden variables are ignored, such as {self._called(ignored[0])}"

    def _called(self, literal: int) -> str:
        names = (printable(name) for name, x in self.names.items() if x == abs(literal))
        return f"{'-' if literal < 0 else ''}{next(names, abs(literal))}"


def _checked_names(names: object) -> dict[str, int]:
    """0 marks a name that several variables bear."""
    with argument("names"):
        entries = names_in(names, "each name to its variable")
        return {name: sign * _literal_named(name, given) for name, sign, given in entries}


def _checked_vectors(vectors: object) -> dict[str, tuple[int, ...]]:
    """0 marks a bit that has no variable."""
    with argument("vectors"):
        return {
            name: tuple(
                sign * _literal_named(name, x) for x in iterated(bits, "a list of literals")
            )
            for name, sign, bits in names_in(vectors, "each name to a list of literals")
        }


def _literal_named(name: str, given: object) -> int:
    if (literal := whole_number(given)) is None:
        raise InputError(f"{name!r} is given to {given!r}, which is no variable")
    return literal


def _checked_total(declared: object) -> int | None:
    total = whole_number(declared)
    if declared is not None and (total is None or not 0 <= total <= MAX_VARIABLES):
        raise InputError(f"num_variables must be a whole number from 0 to {MAX_VARIABLES:,}")
    return total
