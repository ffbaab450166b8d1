"""From files and from other libraries' objects to a `Problem`."""

import io
import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeGuard, Union, cast

from bpe_core.errors import InputError, located
from bpe_core.formats.detection import COMPILED, FORMATS, Dialect, Format, detect_format
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.formats.dimacs.reader import read_dimacs
from bpe_core.formats.objects import read_object
from bpe_core.formats.source import Source, source_name, text_chunks
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection

if TYPE_CHECKING:
    from bpe.api.formula import Formula

NO_OUTPUTS = "only an AIGER circuit has outputs to pick from; to name a file, use -o"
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
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> Problem:
    """Read DIMACS, an AIGER circuit, a formula or a Kconfig model, plain or in gzip, bzip2 or xz.

    Args:
        source: A path or an open file.
        show: The variables that tell models apart, in place of the file's: numbers, names, or text
            such as "1-8,motor,light_*".
        format: "dimacs", "aiger", "formula" or "kconfig"; by default the content tells.
        output: Which output of an AIGER circuit, by name or by position from 0.
        strict: Make every doubt about the input an error.
        dialect: "dualiza" reads a comment such as `c 1,2,5` as the show set, and in a formula
            words such as `not` as names.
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
    with limited(budget, timeout, memory) as budget:
        found, chunks = open_input(source, format, dialect, budget)
        if found in COMPILED:
            cause = f"this is a compiled circuit, which only {_TAKERS} take"
            raise InputError(cause, source_name(source))
        diagnostics = Diagnostics(source_name(source), strict)
        return parse(chunks, found, diagnostics, show, output, dialect, budget)


def open_input(
    source: Source, format: str | None, dialect: str | None, budget: Budget
) -> tuple[str, Iterator[bytes]]:
    """The format and the text."""
    if dialect not in (None, "dualiza"):
        raise InputError(f"dialect must be 'dualiza' or None, not {dialect!r}")
    if format not in (None, *FORMATS):
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    budget.progress.stage("reading")
    chunks = text_chunks(source, budget)
    with located(source_name(source)):
        return detect_format(chunks) if format is None else (format, chunks)


def parse(
    chunks: Iterator[bytes],
    format: str,
    diagnostics: Diagnostics,
    show: Selection | None,
    output: int | str | None,
    dialect: str | None,
    budget: Budget,
) -> Problem:
    if format == "aiger":
        from bpe_core.formats.aiger_reader import read_aiger

        return read_aiger(chunks, diagnostics, show, output, budget)
    if format == "formula":
        from bpe_core.formats.formula_reader import read_formula

        problem = read_formula(chunks, diagnostics, show, budget, dialect == "dualiza")
    elif format == "kconfig":
        from bpe_core.formats.kconfig_reader import read_kconfig

        problem = read_kconfig(chunks, diagnostics, show, budget)
    else:
        problem = read_dimacs(chunks, diagnostics, budget, show, dialect == "dualiza")
    if output is not None:
        raise diagnostics.error(None, NO_OUTPUTS)
    return problem


def is_source(given: object) -> TypeGuard[Source]:
    return isinstance(given, str | os.PathLike | io.IOBase)


def as_problem(given: ProblemLike, budget: Budget) -> Problem:
    if is_source(given):
        return read(given, budget=budget)
    if hasattr(given, "marginals"):
        raise InputError(f"a compiled circuit is no formula; {_TAKERS} take it")
    return read_object(given, budget) or Problem(cast(Iterable[Selection], given))
