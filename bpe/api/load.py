"""`load`, and the input of the calls that take a formula or a compiled one."""

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias, Union, cast

from bpe.api.read import ProblemLike, as_problem, is_source
from bpe.api.reading import OpenInput, Reading
from bpe_core.errors import InputError, located
from bpe_core.formats.detection import COMPILED, NNF
from bpe_core.formats.source import Source, source_name
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection

if TYPE_CHECKING:
    from bpe.api.circuits.compiled import Compiled

Subject: TypeAlias = Union[ProblemLike, "Compiled"]


def load(
    source: Source,
    *,
    variables: int | None = None,
    show: Selection | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> "Compiled":
    """Read a circuit that `Compiled.save` wrote, or a .nnf file of d4 or c2d.

    Args:
        source: A path or an open file.
        variables: How many there are, which d4's format does not say. It needs this or `show`.
        show: For a .nnf file, the variables to count over.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        A `Compiled`.

    Raises:
        InputError: The file is damaged, of a later release, or no decision-DNNF.
        LimitError: The time or memory limit was reached.

    >>> import io
    >>> load(io.StringIO("o 1 0\\nt 2 0\\n1 2 1 0\\n1 2 -1 2 0\\n"), variables=3).count().value
    6
    """
    with limited(budget, timeout, memory) as budget, located(source_name(source)):
        file = OpenInput(source, Reading(), budget)
        if file.format not in COMPILED:
            list(islice(file.chunks, 2))  # A file that cannot be read says so here.
            raise InputError("not a compiled circuit; 'bpe compile --save FILE' writes one")
        return _load(file.chunks, file.format, variables, show, budget)


def read_subject(
    source: Source, budget: Budget, *, variables: int | None = None, **options: Any
) -> "Problem | Compiled":
    """What `read` or `load` gives, whichever the content asks for. It takes their options."""
    file = OpenInput(source, reading := Reading(**options), budget)
    if file.format in COMPILED:
        file.check_options()
        with located(file.name):
            return _load(file.chunks, file.format, variables, reading.show, budget)
    problem = file.problem()
    if variables is not None:
        raise InputError("only a .nnf file needs to be told its variables", file.name)
    return problem


def _load(
    chunks: Iterator[bytes],
    format: str,
    variables: int | None,
    show: Selection | None,
    budget: Budget,
) -> "Compiled":
    from bpe.api.circuits.compiled import Compiled
    from bpe.api.circuits.nnf import read_nnf
    from bpe.api.circuits.saved import read_saved

    if format == NNF:
        return Compiled(*read_nnf(chunks, variables, show, budget))
    if variables is not None or show is not None:
        raise InputError("a saved circuit has its own variables and show set; compile it anew")
    return Compiled(*read_saved(chunks, budget))


def as_subject(given: Subject, budget: Budget) -> "Problem | Compiled":
    if is_source(given):
        return read_subject(given, budget)
    if hasattr(given, "marginals"):
        return cast("Compiled", given)
    return as_problem(given, budget)


def problem_of(subject: "Problem | Compiled") -> Problem:
    """For its task and its names."""
    return subject if isinstance(subject, Problem) else subject._problem
