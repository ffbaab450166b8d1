"""The subcommand `sample`."""

from typing import Any

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import (
    assume_option,
    no_preprocess_option,
    numbers_option,
    output_option,
    seed_option,
    variables_option,
)
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_columns
from bpe_core.errors import InputError, LimitError


@click.command(
    cls=Command,
    examples=[
        "bpe sample data/bike.cnf -n 10 --seed 1 --csv -o bikes.csv",
        "bpe sample data/bike.uvl --cover 2 --csv",
    ],
)
@output_option
@click.option("-n", "total", type=click.IntRange(0), metavar="N", help="How many [1].")
@click.option(
    "--cover",
    "strength",
    type=click.IntRange(1, 3),
    metavar="T",
    help="Print a few models that hold every valid combination of T literals; 2 is pairwise.",
)
@assume_option
@seed_option
@click.option("--csv", "as_table", is_flag=True, help="Print a table, with a column per variable.")
@numbers_option
@no_preprocess_option
@variables_option
@with_columns
def sample(
    session: Session,
    /,
    path: str,
    total: int | None,
    strength: int | None,
    assume: str,
    columns: str | None,
    seed: int | None,
    as_table: bool,
    numbers: bool,
    no_preprocess: bool,
    variables: int | None,
) -> None:
    """Print random models, or with --cover a suite for testing.

    Each random model is as likely as its weight says.
    """
    from bpe.api.load import problem_of
    from bpe.api.printing.models import sample_lines
    from bpe.api.sample import population_of

    check_output(path, *session.inputs)
    if strength is not None and total is not None:
        raise InputError("--cover cannot be combined with -n")
    subject = session.read_subject(variables)
    if strength is not None:
        if not isinstance(subject, bpe.Problem):
            raise InputError("--cover needs the formula, and not a compiled circuit")
        asked = {"assume": assume, "columns": columns, "seed": seed}
        _cover(session, subject, strength, path, numbers, as_table, asked)
        return
    total = 1 if total is None else total
    population = population_of(subject, assume, columns, seed, not no_preprocess, session.budget)
    session.stream(sample_lines(population, total, problem_of(subject), numbers, as_table), path)


def _cover(
    session: Session,
    problem: "bpe.Problem",
    strength: int,
    path: str,
    numbers: bool,
    as_table: bool,
    options: dict[str, Any],
) -> None:
    from bpe.api.printing.models import cover_lines, coverage_text

    try:
        found = bpe.cover(problem, strength, budget=session.budget, **options)
    except LimitError as error:
        if not error.partial:
            raise
        session.stand_down()
        # Never to OUT, which may hold a whole suite.
        session.stream(cover_lines(error.partial, problem, numbers, as_table))
        raise type(error)(f"{error}; printed {coverage_text(error.partial)}") from None
    session.stand_down()
    session.stream(cover_lines(found, problem, numbers, as_table), path)
    session.display.summary(coverage_text(found))
