"""The subcommand `enumerate`."""

from typing import Any

import click

from bpe.cli.options import output_option, search_options
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_session
from bpe_core.errors import OutputError
from bpe_core.writing.output import write_chunks


@click.command("enumerate")
@output_option
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Stop after this many cubes.")
@click.option("--numbers", is_flag=True, help="Print numbers even if the variables have names.")
@search_options
@with_session
def enumerate_cubes(
    session: Session,
    /,
    path: str,
    limit: int | None,
    numbers: bool,
    assume: str,
    no_preprocess: bool,
    trace: bool,
    **options: Any,
) -> None:
    """Print disjoint cubes that cover the models, as they are found."""
    from bpe.api.enumerate import cube_batches
    from bpe.cli.cube_lines import cube_lines
    from counter.options import SearchOptions

    search = SearchOptions(trace=session.display.trace if trace else None, **options)
    check_output(path, session.source)
    problem = session.read().assuming(assume)
    batches = cube_batches(problem, search, not no_preprocess, limit, session.budget)
    lines = cube_lines(batches, problem, numbers)
    try:
        if path != "-":
            write_chunks(path, lines)
        else:
            for chunk in lines:  # One by one, so that each is flushed.
                write_chunks(session.target(streaming=True), [chunk])
    except OutputError as error:
        if not isinstance(error.__cause__, BrokenPipeError):  # The reader has had enough.
            raise
