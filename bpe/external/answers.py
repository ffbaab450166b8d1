"""Reads what another counter printed: its count, whether that is exact, and of which task."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import PurePath
from typing import NamedTuple

from bpe_core.errors import InputError
from bpe_core.numbers.rationals import parse_number

_NUMBER = r"(?P<number>[-+]?[\d.][\d./eE+-]*)"
# In order of trust. The last three are of sharpSAT, Cachet and c2d, which know the plain task only.
_FORMS = (
    # Ganak's residues and polynomials stand on such a line too, and are no counts.
    r"^c s (?P<kind>exact|approx|heuristic)\S*(?! +(?:parity|modprime|poly|laurent))"
    rf"(?P<words>(?: +[a-z-]+)+) +{_NUMBER} *$",
    rf"^s +(?:(?P<task>[pw]*mc) +)?{_NUMBER} *$",
    rf"^(?P<plain># solutions)\s+{_NUMBER} *$",
    rf"^(?P<plain>Number of solutions) +{_NUMBER} *$",
    rf"^(?P<plain>Counting)\.\.\. *{_NUMBER} models",
)
_LONE_NUMBER = rf"^{_NUMBER}\s*\Z"
# Up to here a double holds every whole number.
_WHOLE_DOUBLES = 2**53
# A weighted count needs so many digits. By default C prints six, less the zeros at their end.
_NEEDED_DIGITS, _DEFAULT_DIGITS = 15, 6


class Answer(NamedTuple):
    value: Fraction
    exact: bool
    # The tasks that it may be the count of, the one named first; none if nothing tells.
    tasks: tuple[str, ...]
    # SATISFIABLE, UNSATISFIABLE or empty.
    status: str


class _Line(NamedTuple):
    """A line that gives a count."""

    value: Fraction
    text: str
    # Of the competition's line: exact, approx or heuristic, and then words such as "arb int".
    kind: str
    words: list[str]
    task: str

    @property
    def in_full(self) -> bool:
        """Written as an integer or a fraction, and not the result of floating point."""
        if {"half", "single", "double", "float", "prec-sci"}.intersection(self.words):
            return False
        return re.fullmatch(r"[-+]?[\d/]+", self.text) is not None

    @property
    def is_unrounded_whole(self) -> bool:
        """A float is, if its digits reach the units and it is too small to have been rounded."""
        mantissa, _, exponent = self.text.lower().partition("e")
        reaches_units = len(mantissa.partition(".")[2]) >= float(exponent or 0)
        return self.in_full or (reaches_units and self.value < _WHOLE_DOUBLES)

    def is_unrounded_weight(self, denominator: int) -> bool:
        """A decimal is, with enough digits or if they single out one multiple of 1/denominator."""
        digits = len(re.sub(r"\D", "", self.text.lower().partition("e")[0]).lstrip("0"))
        is_wide = bool({"arb", "quadruple"}.intersection(self.words))
        is_short = digits < _DEFAULT_DIGITS
        if "/" in self.text or digits >= _NEEDED_DIGITS or (is_wide and (is_short or self.in_full)):
            return True
        units = abs(self.value) * denominator
        return units.denominator == 1 and units.numerator < 10 ** max(digits, _DEFAULT_DIGITS)


def read_answer(output: str, command: Sequence[str], denominator: int | None) -> Answer | None:
    """The best count in the output, if there is one.

    It is a number of models, or with a `denominator` a sum of weights that all have that one.
    """
    whole = denominator is None
    output = output.replace("\t", " ")
    status = _last(r"^s +((?:UN)?SATISFIABLE|UNKNOWN)", output)
    if status == "UNKNOWN":
        return None
    lines = [line for form in _FORMS for line in _lines(form, output)]
    if not (lines := lines or list(_lines(_LONE_NUMBER, output))):
        is_proof = not _is_approxmc(output, command)
        return Answer(Fraction(0), is_proof, (), status) if status == "UNSATISFIABLE" else None
    # Of lines that are as good, the first is taken: in the most trusted form, and printed last.
    line = max(lines, key=lambda line: (line.kind in ("exact", ""), line.in_full))
    # Ganak holds ApproxMC and names it in any run, but says on its own line if it estimated.
    by_approxmc = not line.kind and _is_approxmc(output, command)
    tasks = ("mc", "pmc") if by_approxmc else _tasks(output, line)
    if by_approxmc or _is_estimate(output, line):
        return Answer(Fraction(round(line.value)) if whole else line.value, False, tasks, status)
    exact = (
        line.is_unrounded_whole if denominator is None else line.is_unrounded_weight(denominator)
    )
    return Answer(line.value, exact, tasks, status)


def _last(pattern: str, output: str) -> str:
    found: list[str] = re.findall(pattern, output, re.MULTILINE)
    return found[-1] if found else ""


def _lines(form: str, output: str) -> Iterator[_Line]:
    for match in reversed(list(re.finditer(form, output, re.MULTILINE))):
        fields = match.groupdict("")
        task = "mc" if "plain" in fields else fields.get("task", "")
        kind, words = fields.get("kind", ""), fields.get("words", "").split()
        with suppress(InputError):
            yield _Line(parse_number(match["number"]), match["number"], kind, words, task)


def _is_approxmc(output: str, command: Sequence[str]) -> bool:
    """Its `s mc N` tells neither that N is an estimate nor that it obeyed the show line."""
    named = any(PurePath(word).name.lower().startswith("approxmc") for word in command)
    return named or bool(_last(r"^(?:c (?:o )?)?\[appmc", output))


def _is_estimate(output: str, line: _Line) -> bool:
    # Ganak's exact counts come with the tolerance 0.
    tolerance = _last(r"^c s pac guarantees epsilon: *([\d.]+)", output)
    kind = line.kind or _last(r"^c s (approx|heuristic)", output)
    return kind not in ("exact", "") or bool(tolerance.strip("0."))


def _tasks(output: str, line: _Line) -> tuple[str, ...]:
    task = (_last(r"^c s type +(\S+)", output) or line.task).replace("wpmc", "pwmc")
    if _last(r"^c \[D4\]", output) or (task == "mc" and line.words == ["quadruple", "int"]):
        return ()  # d4's competition build solves the file's task, and calls each one mc.
    if _last(r"^c (?:Integer|Float) mode", output):
        return ("mc",)  # The first d4 reads neither show lines nor weight lines.
    if task == "wmc" and _last(r"^c ADDMC", output):
        return ("wmc with weights of its own",)  # It does not read ours.
    if task == "pmc" and (_last(r"^c weightedCounting +1", output) or line.value.denominator > 1):
        return ("pwmc",)  # DPMC of 2021 has one name for both projected tasks.
    return (task,) if task else ()
