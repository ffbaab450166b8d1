"""The subcommand `batch`. Its limits are for each job, not for the command."""

from typing import Any

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import (
    cluster_option,
    effort_option,
    engine_option,
    estimate_options,
    max_conflicts_option,
    max_resolvents_option,
    preset_option,
    variables_option,
)
from bpe.cli.session import PATH, Session, with_reading


@click.command(cls=Command, examples=["bpe batch data -o run --timeout 2"])
@click.argument("paths", type=PATH, metavar="PATH...", nargs=-1, required=True)
@click.option(
    "-o", "folder", type=PATH, metavar="DIR", required=True, help="Write results.tsv here."
)
@click.option("--preprocess", is_flag=True, help="Write reduced files in place of counts.")
@click.option("--plot", is_flag=True, help="Also draw the times, as cactus.png.")
@cluster_option
@engine_option
@click.option("--exact", is_flag=True, help="Write weighted counts as fractions.")
@estimate_options
@variables_option
@effort_option
@preset_option
@max_conflicts_option
@max_resolvents_option
@with_reading
def batch(session: Session, /, paths: tuple[str, ...], folder: str, **options: Any) -> None:
    """Count many files and folders, each file under its own limits.

    The limits are for each file, and --jobs files run at a time. A second run skips the files whose
    content and options are unchanged.
    """
    bpe.batch(
        paths,
        folder,
        timeout=session.timeout,
        memory=session.memory,
        jobs=session.jobs,
        progress=session.display,
        **session.reading,
        **options,
    )
