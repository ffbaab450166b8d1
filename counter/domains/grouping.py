"""Finds the groups of Boolean variables that each encode one many-valued variable.

Any grouping gives the same count. A good one leaves most clauses between two groups, where a choice
in one narrows the other at once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core._native import one_hot_groups
from bpe_core.clauses import Clauses
from bpe_core.runtime.budget import Budget

MOST_VALUES = 63
# The most variables of a binary number. A clause between two numbers holds twice as many.
_MOST_DIGITS = 4


class Grouping(NamedTuple):
    """Sets of values are bit masks."""

    groups: NDArray[np.uint32]  # by variable
    truths: NDArray[np.uint64]  # by variable: the values of its group that make it true
    domains: NDArray[np.uint64]  # by group: its values


def find_groups(
    clauses: Clauses, num_variables: int, budget: Budget, with_numbers: bool = True
) -> Grouping:
    """One-hot encodings, then binary numbers. Each variable that is left is a group of its own."""
    groups: dict[int, int] = {}
    truths: dict[int, int] = {}
    domains: list[int] = []
    for clause in Clauses(*one_hot_groups(clauses.native(num_variables), MOST_VALUES, budget.poll)):
        domains.append(2 ** len(clause) - 1)
        for value, literal in enumerate(clause):
            groups[abs(literal)] = len(domains) - 1
            truths[abs(literal)] = 2**value ^ (domains[-1] if literal < 0 else 0)
    variables = range(1, num_variables + 1)
    left = [variable for variable in variables if variable not in groups]
    for digits in _numbers(clauses, num_variables, left) if with_numbers else ([v] for v in left):
        values = range(2 ** len(digits))
        domains.append(2 ** len(values) - 1)
        for place, variable in enumerate(digits):
            groups[variable] = len(domains) - 1
            truths[variable] = sum(2**value for value in values if value >> place & 1)
    return Grouping(
        np.array([groups[variable] for variable in variables], dtype=np.uint32),
        np.array([truths[variable] for variable in variables], dtype=np.uint64),
        np.array(domains, dtype=np.uint64),
    )


def _numbers(clauses: Clauses, num_variables: int, variables: list[int]) -> Iterator[list[int]]:
    """Groups of the variables. Two belong together if they share many of their longer clauses."""
    base = num_variables + 1
    occurrences, codes = np.zeros(base, dtype=np.int64), [np.zeros(0, dtype=np.int64)]
    for literals in clauses.by_size(3, 2 * _MOST_DIGITS):
        rows = np.sort(np.abs(literals, dtype=np.int64))
        occurrences += np.bincount(rows.ravel(), minlength=base)
        left, right = np.triu_indices(rows.shape[1], 1)
        codes.append((base * rows[:, left] + rows[:, right]).ravel())
    pairs, shared = np.unique(np.concatenate(codes), return_counts=True)
    ends = np.column_stack(np.divmod(pairs, base))
    strongest = np.zeros_like(occurrences)
    np.maximum.at(strongest, ends, shared[:, None])
    # Over a third of the clauses of each, and nearly as many as with any other variable.
    close = shared > np.maximum(occurrences // 3, 3 * strongest // 4)[ends].max(axis=1, initial=1)
    members = {variable: [variable] for variable in variables}
    for a, b in ends[close][np.argsort(-shared[close], kind="stable")].tolist():
        if a in members and b in members:
            both = sorted({*members[a], *members[b]})
            if len(both) <= _MOST_DIGITS:
                members.update(dict.fromkeys(both, both))
    return (group for variable, group in members.items() if variable == group[0])
