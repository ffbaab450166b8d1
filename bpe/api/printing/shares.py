"""Marginals as a table, or as JSON."""

from collections.abc import Mapping
from decimal import Decimal

from bpe.api.labels import name_cells, variable_names
from bpe_core.errors import printable
from bpe_core.problem import Problem
from bpe_core.rationals import format_fraction, format_scientific
from counter.question import SHARE_DIGITS, Share


def _text(share: Share, as_fraction: bool) -> str:
    if isinstance(share, Decimal):
        return str(share).lower()
    if as_fraction:
        return format_fraction(share)
    if share.denominator == 1 and share.numerator in (0, 1):
        return str(share.numerator)
    rounded = Decimal(format_scientific(share, SHARE_DIGITS))
    # A variable that is true in nearly all models must not pass for one that is true in all.
    if rounded == 1 != share:
        return f"0.{'9' * SHARE_DIGITS}" if share < 1 else f"1.{'1'.zfill(SHARE_DIGITS - 1)}"
    return str(rounded).lower()


def share_texts(shares: Mapping[int, Share], as_fraction: bool) -> dict[str, str]:
    return {str(v): _text(share, as_fraction) for v, share in shares.items()}


def share_fields(
    shares: Mapping[int, Share], problem: Problem, as_fraction: bool
) -> dict[str, object]:
    known = variable_names(problem)
    names = {str(v): printable(known[v]) for v in shares if v in known}
    return {"marginals": share_texts(shares, as_fraction), **({"names": names} if names else {})}


def share_lines(shares: Mapping[int, Share], problem: Problem, as_fraction: bool) -> str:
    names = name_cells(problem)
    return "".join(
        f"{v}\t{names.get(v, '')}\t{_text(share, as_fraction)}\n" for v, share in shares.items()
    )
