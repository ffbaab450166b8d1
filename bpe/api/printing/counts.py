"""A count as the Model Counting Competition's lines, or as JSON."""

import json
from collections.abc import Iterable
from fractions import Fraction

from bpe.api.results.count import Count
from bpe_core.bounds import Bounds
from bpe_core.numbers.complex_numbers import Complex, joined
from bpe_core.numbers.rationals import PRINTED_DIGITS, format_fraction, format_scientific, log10
from bpe_core.writing.spreadsheets import text_cell


def digits_needed(as_fraction: bool) -> int | None:
    return None if as_fraction else PRINTED_DIGITS


def _status(result: Count) -> str:
    return "SATISFIABLE" if result.satisfiable else "UNSATISFIABLE"


def _number(result: Count, as_fraction: bool) -> tuple[str, str]:
    value = result.value
    if isinstance(value, int):
        return "int", str(result)
    if not as_fraction:
        return "float", str(result)
    if isinstance(value, Complex):
        return "frac", joined(format_fraction(value.real), format_fraction(value.imag))
    return "frac", format_fraction(value)


def _logarithm_lines(value: int | Fraction | Complex, suffix: str = "") -> str:
    if isinstance(value, Complex):
        return _logarithm_lines(value.real, "-real") + _logarithm_lines(value.imag, "-imag")
    return f"c s {'neg' if value < 0 else ''}log10-estimate{suffix} {log10(value):.15g}\n"


def promise_text(epsilon: float, delta: float | None) -> str:
    return f"approx: within a factor 1 + {epsilon:g} with probability at least 1 - {delta:g}"


def competition_lines(result: Count, as_fraction: bool) -> str:
    kind, number = _number(result, as_fraction)
    promise = (
        "" if result.epsilon is None else f"c o {promise_text(result.epsilon, result.delta)}\n"
    )
    return promise + (
        f"s {_status(result)}\n"
        f"c s type {result.task}\n"
        f"{_logarithm_lines(result.value)}"
        f"c s {'exact' if result.exact else 'approx'} arb {kind} {number}\n"
    )


def json_fields(result: Count, as_fraction: bool, seconds: float) -> dict[str, object]:
    return {
        "status": _status(result),
        "task": result.task,
        "count": _number(result, as_fraction)[1],
        "log10": result.log10 if result.value else None,
        "exact": result.exact,
        **({} if result.epsilon is None else {"epsilon": result.epsilon, "delta": result.delta}),
        "engine": result.engine,
        "seconds": round(seconds, 3),
    }


def json_line(result: Count, as_fraction: bool, seconds: float) -> str:
    return json.dumps(json_fields(result, as_fraction, seconds)) + "\n"


def output_line(name: str, result: Count, as_fraction: bool) -> str:
    mark = "" if result.exact else "\tapprox"
    cell = name if name.isdecimal() else text_cell(name)  # A position is a number.
    return f"{cell}\t{_number(result, as_fraction)[1]}{mark}\n"


def output_fields(counts: Iterable[tuple[str, Count]], as_fraction: bool) -> str:
    results = dict(counts)
    fields: dict[str, object] = {
        "outputs": {name: _number(x, as_fraction)[1] for name, x in results.items()}
    }
    estimates = [name for name, result in results.items() if not result.exact]
    return json.dumps(fields | ({"approx": estimates} if estimates else {})) + "\n"


def row_counts(counts: list[Fraction], digits: int | None, as_json: bool) -> str:
    """A line for each. Without `digits` they are fractions."""
    texts = [format_scientific(x, digits) if digits else format_fraction(x) for x in counts]
    return "\n".join([json.dumps({"counts": texts})] if as_json else texts) + "\n"


def unknown_fields(task: str | None, seconds: float, bounds: Bounds) -> dict[str, object]:
    open_fields = dict.fromkeys(("count", "log10", "exact", "engine")) | bounds._asdict()
    return {"status": "UNKNOWN", "task": task, **open_fields, "seconds": round(seconds, 3)}


def unknown(task: str | None, as_json: bool, seconds: float, bounds: Bounds) -> str:
    """What stands in for the count at a limit or an interrupt. The task is known after reading."""
    if as_json:
        return json.dumps(unknown_fields(task, seconds, bounds)) + "\n"
    satisfiable, lower, upper = bounds
    lines = ["s UNKNOWN", task and f"c s type {task}", satisfiable and "c o satisfiable"]
    if upper is not None:
        lines.append(f"c o log10-bounds {'-inf' if lower is None else lower} {upper}")
    return "".join(f"{line}\n" for line in lines if line)
