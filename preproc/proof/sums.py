"""Checks a step on parities by adding up rows, as a SAT solver would not end on them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, product

from bpe_core.runtime.budget import Budget
from preproc.proof.rewriting import Clause, Formula
from preproc.proof.steps import RefutedError, Step

# Of a row that is added. Its clauses are twice as many with each variable.
_MOST_SIZE = 20

# Literals, an odd number of which is true.
_Row = list[int]


def check_parities(
    step: Step, old: Formula, is_counted: Callable[[int], bool], budget: Budget
) -> tuple[Formula, list[int], set[int]]:
    """Returns the new formula, the variables that are defined, and those that are forgotten."""
    new = _changed(step, old, budget)
    outputs, staying, removed, added = ([row for _, row in step.parts[x]] for x in "dx-+")
    defined = list(dict.fromkeys(chain.from_iterable(outputs)))
    if not all(variable > 0 and is_counted(variable) for variable in defined):
        raise RefutedError("only a counted variable can be defined")
    variables = list(dict.fromkeys(map(abs, chain(*staying, *removed, *added))))
    uncounted = [variable for variable in variables if not is_counted(variable)]

    bits = _bits(uncounted, defined, variables)
    span = _Span(_numbers(staying + removed, bits), budget)
    for variable in defined:
        if bits[variable] not in span.by_lead:
            raise RefutedError(f"variable {variable} is not defined by the counted variables")

    present = {abs(literal) for clause in new for literal in clause}
    forgotten = [variable for variable in (*defined, *uncounted) if variable not in present]
    bits = _bits(forgotten, variables)
    last = len(bits) - len(forgotten)
    sums = _Span(_numbers(removed, bits), budget).by_lead
    projected = [row for lead, row in sums.items() if lead <= last]
    for premises, claims, fault in (
        (projected, _numbers(added, bits), "an added row is no sum of the old ones"),
        (_numbers(added, bits), projected, "the removed rows say more than those that stay"),
    ):
        span = _Span(_numbers(staying, bits) + premises if claims else [], budget)
        if any(map(span.reduced, claims)):
            raise RefutedError(fault)
    return new, defined, set(forgotten)


def _changed(step: Step, old: Formula, budget: Budget) -> Formula:
    new = dict(old)
    for keyword in "-x+":
        for line, row in step.parts[keyword]:
            budget.check()
            if len(set(map(abs, row))) < len(row) or len(row) > _MOST_SIZE:
                raise RefutedError(f"a row has up to {_MOST_SIZE} variables, and each once", line)
            for clause in _clauses(row):
                if keyword == "+":
                    new[clause] = None
                elif clause not in new:
                    raise RefutedError("a clause of the row is not in the formula", line)
                elif keyword == "-":
                    del new[clause]
    return new


def _clauses(row: _Row) -> Iterator[Clause]:
    """Each rules out one way to make an even number of the literals true."""
    for signs in product((1, -1), repeat=len(row)):
        if signs.count(-1) % 2 == 0:
            yield frozenset(sign * literal for sign, literal in zip(signs, row, strict=True))


def _bits(*groups: list[int]) -> dict[int, int]:
    """The variables that come first get the highest bits. Bit 0 is for the constant."""
    order = dict.fromkeys(chain(*groups))
    return {variable: len(order) - place for place, variable in enumerate(order)}


def _numbers(rows: Iterable[_Row], bits: dict[int, int]) -> list[int]:
    return [sum(1 << bits[abs(x)] for x in row) + (1 + sum(x < 0 for x in row)) % 2 for row in rows]


class _Span:
    """All sums of some rows, by one row for each highest bit that such a sum can have."""

    def __init__(self, rows: Iterable[int], budget: Budget) -> None:
        self.by_lead: dict[int, int] = {}
        self._budget = budget
        for row in rows:
            if rest := self.reduced(row):
                self.by_lead[rest.bit_length() - 1] = rest

    def reduced(self, row: int) -> int:
        """0 if the row is such a sum."""
        self._budget.check()
        while other := self.by_lead.get(row.bit_length() - 1):
            row ^= other
        return row
