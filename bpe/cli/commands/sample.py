"""The subcommand `sample`."""

import click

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


@click.command(cls=Command, examples=["bpe sample data/bike.cnf -n 10 --seed 1 --csv -o bikes.csv"])
@output_option
@click.option("-n", "total", type=click.IntRange(0), metavar="N", default=1, help="How many [1].")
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
    total: int,
    assume: str,
    columns: str | None,
    seed: int | None,
    as_table: bool,
    numbers: bool,
    no_preprocess: bool,
    variables: int | None,
) -> None:
    """Print random models, each as likely as its weight says."""
    from bpe.api.load import problem_of
    from bpe.api.printing.models import sample_lines
    from bpe.api.sample import population_of

    check_output(path, *session.inputs)
    subject = session.read_subject(variables)
    population = population_of(subject, assume, columns, seed, not no_preprocess, session.budget)
    session.stream(sample_lines(population, total, problem_of(subject), numbers, as_table), path)
