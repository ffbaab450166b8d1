"""The subcommand `batch`. Its limits are for each job, not for the command."""

from typing import Any

import click

import bpe
from bpe.cli.options import (
    cluster_option,
    effort_option,
    estimate_options,
    max_conflicts_option,
    max_resolvents_option,
    preset_option,
)
from bpe.cli.session import Session, with_reading
from counter.catalog import ENGINES


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("-o", "folder", metavar="DIR", required=True, help="Write results.tsv here.")
@click.option("--preprocess", is_flag=True, help="Write reduced files in place of counts.")
@click.option("--plot", is_flag=True, help="Also draw the times, as cactus.png.")
@cluster_option
@click.option("--engine", type=click.Choice(ENGINES), default="auto", help="The search to use.")
@click.option("--exact", is_flag=True, help="Write weighted counts as fractions.")
@estimate_options
@effort_option
@preset_option
@max_conflicts_option
@max_resolvents_option
@with_reading
def batch(session: Session, /, paths: tuple[str, ...], folder: str, **options: Any) -> None:
    """Count many files and folders, each file under its own limits.

    Run again, it skips the files whose content and options are unchanged.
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
