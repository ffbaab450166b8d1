"""Checks the counts and prints the tables."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from statistics import geometric_mean

from bpe_core.numbers.rationals import log10, parse_number
from counter.estimates.guarantee import DEFAULT_EPSILON
from scripts.benchmark.runs import Run

_TASKS = ("mc", "pmc", "wmc", "pwmc")
_TOLERANCE = Fraction(1, 10**9)
_LOG10_TOLERANCE = 1e-5
# Added to both sides of a ratio, so that tiny files do not dominate the means.
_SIZE_SLACK, _TIME_SLACK = 10, 1
# A speed-up is judged on files that take the first tool this many seconds.
_SLOW_SECONDS = 5


@dataclass(frozen=True)
class Result:
    name: str
    task: str
    expected: str | None
    runs: dict[str, Run]
    expected_log10: str | None
    # Seconds for each tool.
    limit: float

    def is_wrong(self, tool: str) -> bool:
        """Against the expected count; where there is none, against the first tool's."""
        counts = {name: run.value for name, run in self.runs.items() if not name.endswith("+")}
        found = counts.get(tool)
        if found is not None and self.runs[tool].is_estimate:
            return self._is_far(found)
        counts = {name: count for name, count in counts.items() if not self.runs[name].is_estimate}
        if found is not None and self.expected_log10 and not self.expected:
            own, wanted = log10(parse_number(found)), float(self.expected_log10)
            return own != wanted and abs(own - wanted) > _LOG10_TOLERANCE
        reference = self.expected or next(filter(None, counts.values()), None)
        if found is None or reference is None:
            return False
        slack = _TOLERANCE * abs(parse_number(reference)) if "w" in self.task else 0
        return abs(parse_number(found) - parse_number(reference)) > slack

    def _is_far(self, estimate: str) -> bool:
        exact = (r.value for name, r in self.runs.items() if "+" not in name and not r.is_estimate)
        if reference := self.expected or next(filter(None, exact), None):
            wanted = log10(parse_number(reference))
        elif self.expected_log10:
            wanted = float(self.expected_log10)
        else:
            return False
        return abs(log10(parse_number(estimate)) - wanted) > math.log10(1 + DEFAULT_EPSILON)

    def solved(self, tool: str) -> bool:
        return tool in self.runs and self.runs[tool].status == "ok" and not self.is_wrong(tool)


def _table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    header = list(header)
    for row in (header, ["---"] * len(header), *rows):
        yield "| " + " | ".join(map(str, row)) + " |"
    yield ""


def _mean(ratios: Iterable[float]) -> str:
    listed = list(ratios)
    return f"{geometric_mean(listed):.2f}" if listed else "-"


def _finished(results: list[Result], tools: list[str]) -> Iterator[str]:
    def row(tool: str) -> list[object]:
        asked = [result for result in results if tool in result.runs]
        solved = [result.task for result in asked if result.solved(tool)]
        crashes = sum(result.runs[tool].status == "crash" for result in asked)
        wrong = sum(result.is_wrong(tool) for result in asked)
        return [tool, f"{len(solved)} of {len(asked)}", *map(solved.count, _TASKS), wrong, crashes]

    return _table(["Tool", "Finished", *_TASKS, "Wrong", "Crashes"], map(row, tools))


def time_ratio(results: list[Result], tool: str, other: str) -> str:
    """Over the files that either solves; an unsolved file counts as twice the limit."""

    def seconds(result: Result, name: str) -> float:
        return _TIME_SLACK + (
            result.runs[name].seconds if result.solved(name) else 2 * result.limit
        )

    shared = [result for result in results if tool in result.runs and other in result.runs]
    either = [result for result in shared if result.solved(tool) or result.solved(other)]
    return _mean(seconds(result, tool) / seconds(result, other) for result in either)


def _by_family(results: list[Result], tool: str, other: str) -> Iterator[str]:
    def row(label: str, members: list[Result]) -> list[object]:
        solved = [sum(result.solved(name) for result in members) for name in (tool, other)]
        return [label, len(members), *solved, time_ratio(members, tool, other)]

    families: dict[str, list[Result]] = {}
    for result in results:
        families.setdefault(result.name.rpartition("/")[0] or ".", []).append(result)
    rows = [row(*entry) for entry in (*families.items(), ("all", results))]
    return _table(["Family", "Files", tool, other, "Time ratio"], rows)


def losses(results: list[Result], tool: str, other: str) -> Iterator[str]:
    """The files that only `other` solves, or in under half the time with the slack added."""
    for result in (result for result in results if result.solved(other)):
        ours, theirs = (result.runs[name].seconds for name in (tool, other))
        if not result.solved(tool) or _TIME_SLACK + ours > 2 * (_TIME_SLACK + theirs):
            own = f"{ours:.1f} s" if result.solved(tool) else "unsolved"
            yield f"loss: {result.name}, {own} against {theirs:.1f} s of {other}"


def _sizes(results: list[Result], tool: str, other: str) -> Iterator[str]:
    pairs = [(r.runs[tool], r.runs[other]) for r in results if r.solved(tool) and r.solved(other)]

    def ratio(field: str, slack: float) -> str:
        return _mean((getattr(a, field) + slack) / (getattr(b, field) + slack) for a, b in pairs)

    ratios = [
        ratio("variables", _SIZE_SLACK),
        ratio("literals", _SIZE_SLACK),
        ratio("seconds", _TIME_SLACK),
    ]
    return _table(
        ["Ratio", "Files", "Variables", "Literals", "Time"],
        [[f"{tool} / {other}", len(pairs), *ratios]],
    )


def _speed_up(results: list[Result], tool: str, other: str) -> Iterator[str]:
    slow = [r for r in results if r.solved(tool) and r.runs[tool].seconds >= _SLOW_SECONDS]
    mean = _mean(result.runs[tool].seconds / result.runs[other].seconds for result in slow)
    yield f"On the {len(slow)} files that take {tool} {_SLOW_SECONDS} s or more:"
    yield f"{other} is {mean} times as fast."


def report(results: list[Result], tools: list[str]) -> Iterator[str]:
    """Ratios set the first counter against each other one, and the first two preprocessors."""
    yield from _finished(results, tools)
    counters = [tool for tool in tools if "+" not in tool]
    preprocessors = [tool for tool in tools if tool.endswith("+")]
    if len(counters) > 1:
        for other in counters[1:]:
            asked = [result for result in results if other in result.runs]
            yield from _by_family(asked, counters[0], other)
            yield from losses(asked, counters[0], other)
            yield ""
        if counters[1].startswith("bpe:"):
            yield from _speed_up(results, counters[0], counters[1])
    if {"bpe", "bpe+bpe"} <= set(tools):
        yield from losses(results, "bpe", "bpe+bpe")
    if len(preprocessors) > 1:
        yield from _sizes(results, preprocessors[0], preprocessors[1])
    for result in results:
        for tool, run in result.runs.items():
            if result.is_wrong(tool) or run.status == "crash":
                fault = "crash" if run.status == "crash" else "wrong count"
                yield f"{fault}: {tool} on {result.name}"
