"""From files and from other libraries' objects to a `Problem`."""

import io
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol, TypeAlias, Union, cast

from bpe_core.budget import Budget, limited
from bpe_core.errors import InputError
from bpe_core.formats.detection import FORMATS, detect_format
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.formats.dimacs.reader import read_dimacs
from bpe_core.formats.source import Source, source_name, text_chunks
from bpe_core.problem import Problem
from bpe_core.selection import Selection

if TYPE_CHECKING:
    from bpe.api.formula import Formula


class PysatCnf(Protocol):
    nv: int
    clauses: list[list[int]]
    comments: list[str]


ProblemLike: TypeAlias = Union[Problem, "Formula", PysatCnf, Source, Iterable[Iterable[int]]]


def read(
    source: Source,
    *,
    show: Selection | None = None,
    format: str | None = None,
    output: int | str | None = None,
    strict: bool = False,
    dialect: str | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> Problem:
    """Read a formula from a path or an open file, plain or in gzip, bzip2 or xz.

    The content tells DIMACS, AIGER and formulas apart, unless `format` does. `output` picks one of
    an AIGER circuit's outputs, by name or by position from 0. `show` replaces the file's show set.
    Doubts about the input are listed in the result's `warnings`, or raise `InputError` if `strict`
    is set.

    >>> import io
    >>> read(io.StringIO("p cnf 3 1\\n1 -2 0\\n"), show="1-2")
    <Problem pmc: 3 variables, 1 clause, 2 literals>
    """
    if dialect not in (None, "dualiza"):
        raise InputError(f"dialect must be 'dualiza' or None, not {dialect!r}")
    if format not in (None, *FORMATS):
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    with limited(budget, timeout, memory) as budget:
        budget.progress.stage("reading")
        diagnostics = Diagnostics(source_name(source), strict)
        chunks = text_chunks(source, budget)
        if format is None:
            format, chunks = detect_format(chunks)
        if format == "aiger":
            from bpe_core.formats.aiger_reader import read_aiger

            return read_aiger(chunks, diagnostics, show, output, budget)
        if format == "formula":
            from bpe_core.formats.formula_reader import read_formula

            problem = read_formula(chunks, diagnostics, show, budget)
        else:
            problem = read_dimacs(chunks, diagnostics, budget, show, dialect == "dualiza")
        if output is not None:
            cause = "only an AIGER circuit has outputs to pick from; to name a file, use -o"
            raise diagnostics.error(None, cause)
        return problem


def as_problem(given: ProblemLike, budget: Budget) -> Problem:
    if isinstance(given, Problem):
        return given
    if isinstance(given, str | os.PathLike | io.IOBase):
        return read(cast(Source, given), budget=budget)
    if hasattr(given, "to_problem"):
        encoded: Problem = given.to_problem(budget=budget)
        return encoded
    if hasattr(given, "soft"):
        raise InputError("soft clauses are not counted; use a plain CNF")
    is_cnf = hasattr(given, "clauses") and hasattr(given, "nv")
    if is_cnf or hasattr(given, "clausify"):
        from bpe_core.formats import pysat_reader

        return (pysat_reader.read_cnf if is_cnf else pysat_reader.read_formula)(given, budget)
    return Problem(cast(Iterable[Iterable[int]], given))
