"""From files and from other libraries' objects to a `Problem`."""

import io
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeGuard, Union, cast

from bpe.api.reading import OpenInput, Reading
from bpe_core.errors import InputError
from bpe_core.formats.detection import COMPILED, Dialect, Format
from bpe_core.formats.objects import read_object
from bpe_core.formats.source import Source
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection

if TYPE_CHECKING:
    from bpe.api.formula import Formula

_TAKERS = "count, marginals, sample and best"


class PysatCnf(Protocol):
    nv: int
    clauses: list[list[int]]
    comments: list[str]


ProblemLike: TypeAlias = Union[Problem, "Formula", PysatCnf, Source, Iterable[Selection]]


def read(
    source: Source,
    *,
    show: Selection | None = None,
    format: Format | None = None,
    output: int | str | None = None,
    strict: bool = False,
    dialect: Dialect | None = None,
    with_files: Source | Iterable[Source] | None = None,
    mission_time: float | None = None,
    evidence: Source | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> Problem:
    """Read a formula, a circuit or a model in any of the formats, plain or in gzip, bzip2 or xz.

    Args:
        source: A path or an open file.
        show: The variables that tell models apart, in place of the file's: numbers, names, or text
            such as "1-8,motor,light_*".
        format: "dimacs", "aiger", "formula", "kconfig", "uvl", "featureide", "open-psa", "uai" or
            "bif"; by default the content tells.
        output: Which output of an AIGER circuit, or gate or sequence of a risk model, by name or by
            position from 0.
        strict: Make every doubt about the input an error.
        dialect: "dualiza" reads a comment such as `c 1,2,5` as the show set, and in a formula
            words such as `not` as names.
        with_files: Further files of an Open-PSA model.
        mission_time: Its mission time in hours; by default 8760.
        evidence: The evidence file of a UAI network.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Problem`, whose `warnings` list the doubts about the input.

    Raises:
        InputError: The file cannot be read or is malformed, or an argument is wrong.
        LimitError: The time or memory limit was reached.

    >>> import io
    >>> read(io.StringIO("p cnf 3 1\\n1 -2 0\\n"), show="1-2")
    <Problem pmc: 3 variables, 1 clause, 2 literals>
    """
    reading = Reading(show, format, output, strict, dialect, with_files, mission_time, evidence)
    with limited(budget, timeout, memory) as budget:
        file = OpenInput(source, reading, budget)
        if file.format in COMPILED:
            raise InputError(f"this is a compiled circuit, which only {_TAKERS} take", file.name)
        return file.problem()


def read_outputs(
    source: Source,
    *,
    show: Selection | None = None,
    format: Format | None = None,
    strict: bool = False,
    with_files: Source | Iterable[Source] | None = None,
    mission_time: float | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> dict[str, Problem]:
    """Read every output of an AIGER circuit or a risk model.

    The outputs of a risk model are its sequences, or if it has none, its top gates.

    Args:
        source: A path or an open file.
        show: As for `read`.
        format: "aiger" or "open-psa"; by default the content tells.
        strict: Make every doubt about the input an error.
        with_files: Further files of an Open-PSA model.
        mission_time: Its mission time in hours; by default 8760.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Problem` for each output, by its name.

    Raises:
        InputError: The file cannot be read, is malformed or has no outputs, or an option is wrong.
        LimitError: The time or memory limit was reached.
    """
    reading = Reading(show, format, None, strict, None, with_files, mission_time)
    with limited(budget, timeout, memory) as budget:
        return dict(OpenInput(source, reading, budget).problems())


def is_source(given: object) -> TypeGuard[Source]:
    return isinstance(given, str | os.PathLike | io.IOBase)


def as_problem(given: ProblemLike, budget: Budget) -> Problem:
    if is_source(given):
        return read(given, budget=budget)
    if hasattr(given, "marginals"):
        raise InputError(f"a compiled circuit is no formula; {_TAKERS} take it")
    return read_object(given, budget) or Problem(cast(Iterable[Selection], given))
