"""Marginals as a table, or as JSON."""

from collections.abc import Mapping
from decimal import Decimal

from bpe.api.labels import name_cells, variable_names
from bpe_core.errors import printable
from bpe_core.numbers.rationals import format_fraction, format_scientific
from bpe_core.problem import Problem
from counter.question import MARGINAL_DIGITS, Marginal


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


def marginal_fields(
    marginals: Mapping[int, Marginal], problem: Problem, as_fraction: bool
) -> dict[str, object]:
    known = variable_names(problem)
    names = {str(v): printable(known[v]) for v in marginals if v in known}
    return {
        "marginals": marginal_texts(marginals, as_fraction),
        **({"names": names} if names else {}),
    }


def marginal_lines(marginals: Mapping[int, Marginal], problem: Problem, as_fraction: bool) -> str:
    names = name_cells(problem)
    return "".join(
        f"{v}\t{names.get(v, '')}\t{_text(marginal, as_fraction)}\n"
        for v, marginal in marginals.items()
    )
