"""The subcommand `enumerate`."""

from typing import Any

import click

from bpe.cli.help import Command
from bpe.cli.options import numbers_option, output_option, search_options
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_session


@click.command(
    "enumerate",
    cls=Command,
    examples=[
        "bpe enumerate data/bike.cnf --show motor,dynamo,lights --full",
        "bpe enumerate data/cooling.xml --minimal",
    ],
)
@output_option
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Stop after this many lines.")
@click.option("--full", is_flag=True, help="Print each model on a line of its own.")
@click.option(
    "--minimal", is_flag=True, help="Print each least set of true variables (minimal cut sets)."
)
@click.option(
    "--max-size", type=click.IntRange(0), metavar="K", help="Of those, only the sets of at most K."
)
@numbers_option
@search_options
@with_session
def enumerate_cubes(
    session: Session,
    /,
    path: str,
    limit: int | None,
    full: bool,
    minimal: bool,
    max_size: int | None,
    numbers: bool,
    assume: str,
    no_preprocess: bool,
    trace: bool,
    **options: Any,
) -> None:
    """List the models, as they are found.

    Each line is a cube: a variable that it leaves out may take either value. No two lines share a
    model.
    """
    from bpe.api.enumerate import listed_batches
    from bpe.api.printing.models import cube_lines
    from counter.options import SearchOptions

    search = SearchOptions(trace=session.display.trace if trace else None, **options)
    check_output(path, *session.inputs)
    problem = session.read().assuming(assume)
    batches = listed_batches(
        problem,
        search,
        session.budget,
        not no_preprocess,
        limit=limit,
        full=full,
        minimal=minimal,
        max_size=max_size,
    )
    session.stream(cube_lines(batches, problem, numbers), path)
