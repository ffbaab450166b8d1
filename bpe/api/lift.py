"""`lift`: from models of a reduced formula to models of the original."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import cast

from bpe_core.errors import InputError, located
from bpe_core.formats.diagnostics import quote
from bpe_core.formats.source import Source, source_name, text_chunks, whole_lines
from bpe_core.runtime.budget import Budget, limited
from bpe_core.selection import Selection, Selector
from preproc.output.map_file import parse_map
from preproc.output.variable_map import Lifter

_LITERAL = re.compile(rb"[+-]?\d{1,18}")
# What solvers print around their models.
_OTHER_LINES = (b"c", b"s", b"sat", b"satisfiable")


def _read_models(source: Source, budget: Budget) -> Iterator[tuple[int, list[int]]]:
    """Each model with its last line. A model may span lines, and ends with 0."""
    model: list[int] = []
    line = 0
    lines = (
        text for chunk in whole_lines(text_chunks(source, budget)) for text in chunk.splitlines()
    )
    for line, text in enumerate(lines, 1):
        words = text.lower().split()
        if not words or words[0] in _OTHER_LINES:
            continue
        for word in words[1:] if words[0] == b"v" else words:
            if not _LITERAL.fullmatch(word):
                hint = "; lift reads numbers, which --numbers prints" if words[0] == b"v" else ""
                raise InputError(f"{quote(word)} is not a literal{hint}", line=line)
            if int(word):
                model.append(int(word))
            else:
                yield line, model
                model = []
    if model:
        raise InputError("the last model has no closing 0; is the input cut short?", line=line)


def lift(
    map_file: Source,
    models: Source | Iterable[Selection],
    *,
    expand: bool = False,
    timeout: float | None = None,
    memory: float | None = None,
    budget: Budget | None = None,
) -> Iterator[list[int]]:
    """For each model of a reduced formula, its one model of the original.

    The work is done, and errors are raised, as the result is iterated.

    Args:
        map_file: A path or an open file with what `Reduced.write_map` wrote.
        models: Lists of literals, truth values by number, or a path or an open file with `v`
            lines. A map has no names; `Reduced.lift` takes those.
        expand: Let a model leave variables out, and stand for all its completions.
        timeout: Seconds of wall clock; `None` is no limit.
        memory: Megabytes resident in the whole process; `None` is no limit.
        budget: A `Budget` in place of the limits, to share them among calls or hear of progress.

    Returns:
        An iterator of lists of literals, over the original's shown variables.

    Raises:
        InputError: The map is damaged, or an assignment is no model of the reduced formula.
        LimitError: The time or memory limit was reached.
    """
    with limited(budget, timeout, memory) as budget:
        with located(source_name(map_file)):
            record = parse_map(text_chunks(map_file, budget))
            lifter = Lifter(record, budget)
        if not isinstance(models, str | os.PathLike) and not hasattr(models, "read"):
            yield from lifter.lift_all(models, Selector(record.reduced_variables, {}, {}), expand)
            return
        source = cast(Source, models)
        with located(source_name(source)):
            for line, literals in _read_models(source, budget):
                with located(source_name(source), line):
                    yield from lifter.lift(literals, expand)
