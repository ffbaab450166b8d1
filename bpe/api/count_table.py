"""A count for each row of a table of probabilities."""

import sys
from fractions import Fraction

from bpe.api.assumptions import Assumptions, asked
from bpe.api.circuits.compiled import Compiled
from bpe.api.circuits.weight_arrays import WeightArrays, labelled_literals
from bpe.api.compile import compile
from bpe.api.load import problem_of
from bpe_core.errors import located
from bpe_core.formats.source import Source, source_name
from bpe_core.formats.weight_table import read_weight_table
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget

# Rounded counts are doubles.
DIGITS_OF_ROWS = sys.float_info.dig


def counts_by_row(
    subject: Problem | Compiled,
    source: Source,
    assume: Assumptions,
    exact: bool,
    preprocess: bool,
    budget: Budget,
) -> list[Fraction]:
    """A formula is compiled once, for the variables of the table."""
    table, problem = read_weight_table(source, budget), problem_of(subject)
    with located(source_name(source), table.header_line):
        literals = labelled_literals(table.labels, problem, "columns")
        variables = problem._columns(list(map(abs, literals)), budget).tolist()
    if isinstance(subject, Problem):
        narrowed, assume = asked(subject, assume, None, budget), ()
        subject = compile(narrowed, protect=variables, preprocess=preprocess, budget=budget)
    if table.fits_floats and not exact:
        arrays = WeightArrays(literals, table.trues, table.falses)
        return subject._rows(arrays, assume, False, budget)._fractions()

    def count_with(row: list[Fraction]) -> Fraction:
        pairs = zip(literals, row, strict=True)
        weights = {x: w for own, p in pairs for x, w in ((own, p), (-own, 1 - p))}
        return subject._under(assume, weights, budget).count()[0]

    return list(map(count_with, table.exact_rows()))
