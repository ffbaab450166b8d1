"""The arrays and DataFrames that `Compiled.evaluate` takes, checked."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bpe_core.arrays import Floats
from bpe_core.errors import InputError
from bpe_core.problem import Problem
from bpe_core.selection import Selection, argument
from bpe_core.wording import amount


class WeightArrays(NamedTuple):
    # For each column the literal that it weighs.
    literals: Sequence[int]
    trues: Floats
    # Of the negations; `None` stands for 1 minus the `trues`.
    falses: Floats | None


def weight_arrays(
    p: Any,
    false: Any,
    columns: Selection | None,
    problem: Problem,
    all_variables: Callable[[], Sequence[int]],
) -> WeightArrays:
    literals: Sequence[int] | None = _labels(p, problem, "p")
    if columns is not None:
        named = _each_once(problem.literals(columns, "columns"), problem, "columns")
        if literals not in (None, named):
            raise InputError("columns: a DataFrame names its own, and these are others")
        literals = named
    literals = all_variables() if literals is None else literals
    trues = _floats(p, len(literals), "p")
    if false is None:
        return WeightArrays(literals, trues, None)
    falses = _floats(false, len(literals), "false")
    if _labels(false, problem, "false") not in (None, list(literals)):
        raise InputError("false: its columns must be those of p, in the same order")
    if len(falses) != len(trues):
        raise InputError(f"false has {amount(len(falses), 'row')}, and p has {len(trues):,}")
    return WeightArrays(literals, trues, falses)


def labelled_literals(labels: Iterable[object], problem: Problem, purpose: str) -> list[int]:
    selector = problem._selector
    with argument(purpose):
        literals = list(map(selector.labelled, labels))
    return _each_once(literals, problem, purpose)


def _labels(given: Any, problem: Problem, purpose: str) -> list[int] | None:
    is_table = hasattr(given, "columns")
    return labelled_literals(given.columns, problem, purpose) if is_table else None


def _each_once(literals: list[int], problem: Problem, purpose: str) -> list[int]:
    for variable, times in Counter(map(abs, literals)).most_common(1):
        if times > 1:
            raise InputError(f"{purpose}: variable {problem._called(variable)} has two columns")
    return literals


def _floats(given: Any, num_columns: int, purpose: str) -> Floats:
    try:
        array = np.asarray(given)
        has_text = array.dtype.kind == "O" and any(isinstance(x, str | bytes) for x in array.flat)
        if array.dtype.kind not in "biufO" or has_text or np.ma.is_masked(given):
            raise TypeError
        floats = np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{purpose} must be rows of real numbers, all of one length") from None
    if array.ndim != 2 or array.shape[1] != num_columns:
        raise InputError(
            f"{purpose} must have the shape (rows, {num_columns}), a column for each variable, "
            f"and not {array.shape}"
        )
    if not np.isfinite(floats).all():
        row, column = np.argwhere(~np.isfinite(floats))[0]
        raise InputError(f"{purpose}[{row}, {column}] is {floats[row, column]}, which is no weight")
    return floats
