"""Marginals as a table, or as JSON."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING

from bpe.api.labels import json_names, name_cells
from bpe_core.numbers.rationals import format_fraction, format_scientific
from bpe_core.problem import Problem
from counter.question import MARGINAL_DIGITS, Marginal

if TYPE_CHECKING:
    from bpe.api.importance import Importance


def _text(marginal: Marginal, as_fraction: bool) -> str:
    if isinstance(marginal, Decimal):
        return str(marginal).lower()
    if as_fraction:
        return format_fraction(marginal)
    if marginal.denominator == 1 and marginal.numerator in (0, 1):
        return str(marginal.numerator)
    rounded = Decimal(format_scientific(marginal, MARGINAL_DIGITS))
    # A variable that is true in nearly all models must not pass for one that is true in all.
    if rounded == 1 != marginal:
        return (
            f"0.{'9' * MARGINAL_DIGITS}" if marginal < 1 else f"1.{'1'.zfill(MARGINAL_DIGITS - 1)}"
        )
    return str(rounded).lower()


def marginal_texts(marginals: Mapping[int, Marginal], as_fraction: bool) -> dict[str, str]:
    return {str(v): _text(marginal, as_fraction) for v, marginal in marginals.items()}


def _measure_texts(measures: "Importance", as_fraction: bool) -> dict[str, str]:
    return {
        name: "inf" if isinstance(measure, float) else _text(measure, as_fraction)
        for name, measure in measures._asdict().items()
    }


def marginal_fields(
    marginals: Mapping[int, Marginal],
    problem: Problem,
    as_fraction: bool,
    importance: "Mapping[int, Importance] | None" = None,
) -> dict[str, object]:
    names = json_names(problem, marginals)
    fields: dict[str, object] = {"marginals": marginal_texts(marginals, as_fraction)}
    if importance is not None:
        fields["importance"] = {
            str(v): _measure_texts(x, as_fraction) for v, x in importance.items()
        }
    return fields | ({"names": names} if names else {})


def marginal_lines(
    marginals: Mapping[int, Marginal],
    problem: Problem,
    as_fraction: bool,
    importance: "Mapping[int, Importance] | None" = None,
) -> str:
    """With `importance`, a variable that has none gets four empty cells."""
    names, blank = name_cells(problem), "" if importance is None else "\t" * 4
    more = {
        variable: "".join(f"\t{text}" for text in _measure_texts(measures, as_fraction).values())
        for variable, measures in (importance or {}).items()
    }
    return "".join(
        f"{v}\t{names.get(v, '')}\t{_text(marginal, as_fraction)}{more.get(v, blank)}\n"
        for v, marginal in marginals.items()
    )
