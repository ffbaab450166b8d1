"""The subcommand `best`."""

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import (
    assume_option,
    json_option,
    no_preprocess_option,
    numbers_option,
    output_option,
    variables_option,
)
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_columns


@click.command(cls=Command, examples=["bpe best data/outage.cnf -n 3 --columns storm,new_release"])
@output_option
@click.option("-n", "total", type=click.IntRange(0), metavar="N", default=1, help="How many [1].")
@assume_option
@click.option("--exact", is_flag=True, help="Print the weights as fractions.")
@json_option
@numbers_option
@no_preprocess_option
@variables_option
@with_columns
def best(
    session: Session,
    /,
    path: str,
    total: int,
    assume: str,
    columns: str | None,
    exact: bool,
    as_json: bool,
    numbers: bool,
    no_preprocess: bool,
    variables: int | None,
) -> None:
    """Print the heaviest models.

    Under probabilities the first is the likeliest explanation, such as the cause of a failure.
    """
    import json

    from bpe.api.load import problem_of
    from bpe.api.printing.models import best_fields, best_lines

    check_output(path, *session.inputs)
    subject = session.read_subject(variables)
    found = bpe.best(
        subject,
        total,
        assume=assume,
        columns=columns,
        preprocess=not no_preprocess,
        budget=session.budget,
    )
    problem = problem_of(subject)
    if as_json:
        session.print(json.dumps(best_fields(found, exact)) + "\n", path)
    else:
        session.print(best_lines(found, problem, numbers, exact), path)
    if len(found) < total:
        session.display.summary(f"there is no further model: {len(found):,} in all")
    if not problem._is_weighted:
        session.display.summary("IN has no weights, so any model is as heavy as any other")
