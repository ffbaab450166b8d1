"""Reads a proof as a sequence of steps."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from bpe_core.errors import InputError
from bpe_core.formats.source import whole_lines
from preproc.proof.form import CERTIFICATE, PROOF, VERSION, Kind

_RULES = ("define", "fix", "merge", "reopen", "rename")
# The steps that go on in further lines, and how those start.
_PARTS = {
    "rewrite": ("+", "-", "w", "f"),
    "extend": ("g", "+", "-"),
    "parities": ("d", "x", "+", "-"),
}
_VERSION = re.compile(r"[1-9][0-9]*")
_NUMBERS = re.compile(r"(?:-?[1-9][0-9]{0,8}\s+)*+0")


class RefutedError(Exception):
    """A step does not hold."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@dataclass
class Step:
    rule: str
    line: int
    numbers: list[int] = field(default_factory=list)
    digest: str = ""
    version: int = VERSION
    # Its further lines by their first character, each with its line.
    parts: dict[str, list[tuple[int, list[int]]]] = field(default_factory=lambda: defaultdict(list))


def read_numbers(text: str, line: int, num_variables: int) -> list[int]:
    if not _NUMBERS.fullmatch(text):
        raise RefutedError("expected literals and a closing 0", line)
    numbers = [int(word) for word in text.split()[:-1]]
    if max(map(abs, numbers), default=0) > num_variables:
        raise RefutedError("a variable is not one of the input's", line)
    return numbers


def read_header(line: bytes, kind: Kind) -> int:
    """The version."""
    header = line.decode(errors="replace").split()
    if len(header) != 2 or header[0] != kind.magic or not _VERSION.fullmatch(header[1]):
        other = PROOF if kind is CERTIFICATE else CERTIFICATE
        if header[:1] == [other.magic]:
            raise InputError(f"this is a {other.noun}, not a {kind.noun}; {other.advice}", line=1)
        raise InputError(f"not a {kind.noun}: it must start with '{kind.first_line}'", line=1)
    if len(header[1]) > 9 or int(header[1]) > kind.version:
        later = f"{kind.noun} version {header[1][:20]} needs a later release of bpe"
        raise InputError(later, line=1)
    return int(header[1])


def read_steps(chunks: Iterable[bytes], num_variables: int) -> Iterator[Step]:
    lines = enumerate((line for text in whole_lines(chunks) for line in text.splitlines()), 1)
    return steps_in(lines, num_variables, read_header(next(lines, (1, b""))[1], PROOF))


def steps_in(
    lines: Iterable[tuple[int, bytes]], num_variables: int, version: int
) -> Iterator[Step]:
    step = None
    for line, text in lines:
        keyword, rest = [*text.decode(errors="replace").strip().split(None, 1), "", ""][:2]
        if keyword in ("", "c"):
            continue
        if step and keyword in _PARTS.get(step.rule, ()):
            step.parts[keyword].append((line, read_numbers(rest, line, num_variables)))
            num_variables += keyword == "g"
            continue
        if step:
            yield step
        if keyword in _RULES:
            step = Step(
                keyword,
                line,
                read_numbers(rest, line, 10**9 if keyword == "rename" else num_variables),
            )
        elif keyword == "output" or (keyword in _PARTS and not rest):
            step = Step(keyword, line, digest=rest, version=version)
        else:
            raise RefutedError("this is no step of a proof", line)
    if step:
        yield step
