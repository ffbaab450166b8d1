"""Cubes, samples and the heaviest models as `v` lines; samples as a table, and the last as JSON."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from bpe.api.labels import literal_words, name_cells
from bpe_core.arrays import Ints, Mask
from bpe_core.clauses import Clauses
from bpe_core.numbers.rationals import format_fraction, format_scientific
from bpe_core.problem import Problem
from bpe_core.runtime.portions import integers
from bpe_core.wording import amount

if TYPE_CHECKING:
    from bpe.api.cover import Cover
    from bpe.api.results.best import Best
    from bpe.plans.sampling import Population


def cube_lines(
    batches: Iterable[Clauses], problem: Problem, by_number: bool, keyword: str = "v"
) -> Iterator[bytes]:
    words = None if by_number else literal_words(problem)
    if words is None:
        yield from (cubes.text(keyword.encode()) for cubes in batches)
        return
    words[0] = f"0\n{keyword}"
    for cubes in filter(None, batches):
        ended = np.insert(cubes.literals, cubes.offsets[1:], 0).tolist()
        yield " ".join([keyword, *map(words.__getitem__, ended)]).removesuffix(keyword).encode()


def cover_lines(
    found: "Cover", problem: Problem, by_number: bool, as_table: bool
) -> Iterator[bytes]:
    if not as_table:
        return cube_lines((Clauses.of([model]) for model in found), problem, by_number)
    variables = np.abs(np.array(found[0] if found else [], dtype=np.int32))
    return _table(variables, (np.array([model]) > 0 for model in found), problem, by_number)


def coverage_text(found: "Cover") -> str:
    models = amount(len(found), "model")
    if found.covered == found.valid:
        return f"{models} with all {amount(found.valid, 'valid combination')}"
    least = 1000 * found.covered // found.valid / 10
    return (
        f"{models} with {found.covered:,} of at most {found.valid:,} valid combinations ({least}%)"
    )


def sample_lines(
    population: "Population", total: int, problem: Problem, by_number: bool, as_table: bool
) -> Iterator[bytes]:
    if as_table:
        return _table(population.variables, population.batches(total), problem, by_number)
    batches = (
        Clauses.from_values(rows, population.variables) for rows in population.batches(total)
    )
    return cube_lines(batches, problem, by_number)


def _weight_text(best: "Best", as_fraction: bool) -> str:
    return (format_fraction if as_fraction else format_scientific)(best.weight)


def best_lines(found: list["Best"], problem: Problem, by_number: bool, as_fraction: bool) -> str:
    lines = cube_lines((Clauses.of([best.model]) for best in found), problem, by_number)
    return "".join(
        f"c o weight {_weight_text(best, as_fraction)}\n{line.decode()}"
        for best, line in zip(found, lines, strict=True)
    )


def best_fields(found: list["Best"], as_fraction: bool) -> dict[str, object]:
    return {"best": [{"weight": _weight_text(x, as_fraction), "model": x.model} for x in found]}


def _table(
    variables: Ints, batches: Iterable[Mask], problem: Problem, by_number: bool
) -> Iterator[bytes]:
    names = {} if by_number else name_cells(problem)
    header = io.StringIO()
    # Some spreadsheets part cells at semicolons, unless those are in quotes.
    has_semicolon = any(";" in name for name in names.values())
    quoting: Literal[0, 1] = csv.QUOTE_ALL if has_semicolon else csv.QUOTE_MINIMAL
    writer = csv.writer(header, lineterminator="\n", quoting=quoting)
    writer.writerow(names.get(variable, variable) for variable in integers(variables))
    yield header.getvalue().encode()
    for rows in batches:
        text = np.full((len(rows), max(1, 2 * len(variables))), ord(","), dtype=np.uint8)
        text[:, : 2 * len(variables) : 2] = ord("0") + rows.view(np.uint8)
        text[:, -1] = ord("\n")
        yield text.tobytes()
