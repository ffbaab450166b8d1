"""Reads d4's text format and checks it by truth table: an oracle that shares no code with `bpe`."""

from collections import defaultdict
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray


def circuit_models(text: str, shown: list[int]) -> set[int]:
    """The models over `shown`, in the form of `brute_force.models`.

    Asserts that the text is a decision-DNNF over those variables, with node 1 as root.
    """
    kinds: dict[int, str] = {}
    arcs: dict[int, list[tuple[int, list[int]]]] = defaultdict(list)
    for line in text.splitlines():
        first, second, *rest, zero = line.split()
        assert zero == "0"
        if first.isalpha():
            assert (int(second), rest) == (len(kinds) + 1, []), "nodes are numbered in order"
            kinds[int(second)] = first
        else:
            assert {int(first), int(second)} <= kinds.keys(), "nodes come before their arcs"
            arcs[int(first)].append((int(second), [int(word) for word in rest]))
    rows = np.zeros(1, dtype=np.int64)
    for variable in shown:
        rows = np.concatenate((rows, rows | 1 << (variable - 1)))

    @cache
    def evaluate(node: int) -> tuple[NDArray[np.bool_], frozenset[int]]:
        """The node's truth table, and the variables below it."""
        kind, tables, scopes = kinds[node], [], []
        for child, literals in arcs[node]:
            table, below = evaluate(child)
            scope = below.union(map(abs, literals))
            assert len(scope) == len(below) + len(literals), "an arc is decomposable"
            for literal in literals:
                table = table & ((rows >> (abs(literal) - 1) & 1) == (literal > 0))
            tables.append(table)
            scopes.append(scope)
        scope = frozenset().union(*scopes)
        if kind == "a":
            assert len(scope) == sum(map(len, scopes)), "a conjunction is decomposable"
            return np.logical_and.reduce(tables), scope
        if kind == "o":
            assert 1 <= len(tables) <= 2
            for (_, one), (_, other) in combinations(arcs[node], 2):
                assert any(-literal in other for literal in one), "a disjunction is a decision"
            return np.logical_or.reduce(tables), scope
        assert kind in ("t", "f")
        assert not tables
        return np.full(len(rows), kind == "t"), scope

    table, scope = evaluate(1)
    assert scope <= set(shown), "only shown variables occur"
    assert evaluate.cache_info().currsize == len(kinds), "every node is reached"
    return set(rows[table].tolist())
