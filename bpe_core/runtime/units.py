"""Times and sizes as people write them. A plain number is in seconds or megabytes."""

import math
import re
from collections.abc import Mapping

from bpe_core.errors import InputError

_SECONDS = {"ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_MEGABYTES = {
    prefix + ending: 1024.0**power
    for power, prefix in enumerate("kmgt", -1)
    for ending in ("", "b", "ib")
}
_AMOUNT = re.compile(r"(\d+(?:\.\d*)?|\.\d+) ?([a-z]+) ?", re.ASCII)


def seconds(text: str) -> float:
    return _total(text, _SECONDS, "time; write seconds, or a unit as in 500ms, 90s, 5m, 1h30m, 2d")


def megabytes(text: str) -> float:
    return _total(text, _MEGABYTES, "size; write megabytes, or a unit as in 512K, 200M, 4G, 1T")


def _total(text: str, units: Mapping[str, float], advice: str) -> float:
    try:
        return float(text)
    except ValueError:
        rest, total = text.strip().lower(), 0.0
    while (amount := _AMOUNT.match(rest)) and amount[2] in units:
        total += float(amount[1]) * units[amount[2]]
        if not (rest := rest[amount.end() :]):
            return total
    raise InputError(f"{text[:40]!r} is no {advice}")


def duration_text(seconds: float) -> str:
    """To two digits at most, as for a forecast."""
    units = (("days", 86400), ("hours", 3600), ("min", 60))
    unit, length = next((pair for pair in units if seconds >= 2 * pair[1]), ("s", 1))
    return f"{float(f'{math.ceil(seconds / length):.2g}'):,.0f} {unit}"
