"""`importance`."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from bpe.api.assumptions import Assumptions
from bpe.api.count import count
from bpe.api.load import Subject, as_subject, problem_of
from bpe.api.marginals import marginals_by_variable
from bpe_core.errors import InputError
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection

if TYPE_CHECKING:
    from bpe.api.circuits.compiled import Compiled


class Importance(NamedTuple):
    """What one variable means to the count C, such as a basic event to the risk of a system.

    Let p be its probability, C1 the count if that were 1, and C0 the count if it were 0.

    Attributes:
        birnbaum: C1 - C0, the derivative of the count by p.
        criticality: (C - C0) / C, the part of the count that is owed to it.
        achievement_worth: C1 / C.
        reduction_worth: C / C0, or `math.inf` if C0 is 0.
    """

    birnbaum: Fraction
    criticality: Fraction
    achievement_worth: Fraction
    reduction_worth: Fraction | float


def importance(
    problem: Subject,
    *,
    assume: Assumptions = (),
    columns: Selection | None = None,
    preprocess: bool = True,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int | None = None,
    budget: Budget | None = None,
) -> dict[int, Importance]:
    """The importance measures of reliability engineering, exactly, for each weighted variable.

    Args:
        problem: A `Problem`, a path, an open file, or a `Compiled`.
        assume: What to take as true: numbers or names, with a minus sign for not, and formulas.
        columns: Give only those among these variables, in this order.
        preprocess: False hands the input to the search as it is.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        jobs: The most cores to use; by default all.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        An `Importance` by number. A variable's probability is its weight over the sum of both.

    Raises:
        InputError: The count is 0, no variable has a weight, or the input or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> either = Problem([[1, 2]], weights={1: 0.1, -1: 0.9, 2: 0.5, -2: 0.5})
    >>> importance(either)[1].birnbaum
    Fraction(1, 2)
    """
    with limited(budget, timeout, memory, jobs) as budget:
        assumed = list(assume) if isinstance(assume, Iterator) else assume
        return _measures(as_subject(problem, budget), assumed, columns, preprocess, budget)


def _measures(
    subject: "Problem | Compiled",
    assume: Assumptions,
    columns: Selection | None,
    preprocess: bool,
    budget: Budget,
) -> dict[int, Importance]:
    """Birnbaum's measure is a difference of nearly equal counts, so all numbers are exact."""
    problem = problem_of(subject)
    problem._refuse_complex("importance")
    weights = {x: w for x, w in problem._real_weights().items() if abs(x) <= problem.num_inputs}
    if not weights:
        raise InputError("importance needs weights, such as the probabilities of basic events")
    # A compiled circuit may have left out a variable whose two weights are equal.
    askable = weights if isinstance(subject, Problem) else subject._index.askable
    named = sorted(weights) if columns is None else problem._columns(columns, budget).tolist()
    sums = {v: weights[v] + weights[-v] for v in named if v > 0 and v in weights and v in askable}
    variables = [variable for variable, both in sums.items() if both]

    def count_with(new: dict[int, Fraction]) -> Fraction:
        found = count(subject, assume=assume, weights=new, preprocess=preprocess, budget=budget)
        return as_real(Fraction(found.value) if isinstance(found.value, int) else found.value)

    marginals = marginals_by_variable(subject, assume, variables, True, preprocess, budget)
    total = count_with({})

    def ratio_if_certain(literal: int, marginal: Fraction) -> Fraction:
        both = sums[abs(literal)]
        if weights[literal]:
            return marginal * both / weights[literal]
        return count_with({literal: both, -literal: Fraction(0)}) / total

    def measures_of(variable: int) -> Importance:
        budget.check()
        marginal = Fraction(marginals[variable])
        high, low = ratio_if_certain(variable, marginal), ratio_if_certain(-variable, 1 - marginal)
        return Importance(total * (high - low), 1 - low, high, 1 / low if low else math.inf)

    return {variable: measures_of(variable) for variable in variables}
