"""The subcommands that run many jobs. Their limits are for each job, not for the command."""

import os
from typing import Any

import click

import bpe
from bpe.cli.session import ABOVE_ZERO, Decorator, Session, with_limits, with_reading
from bpe.service.settings import TOKEN_VARIABLE, Settings
from counter.names import ENGINES

cluster_option = click.option(
    "--cluster", metavar="ADDRESS", help="Work on the Dask cluster whose scheduler is here."
)


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("-o", "folder", metavar="DIR", required=True, help="Write results.tsv here.")
@click.option("--preprocess", is_flag=True, help="Write reduced files in place of counts.")
@click.option("--plot", is_flag=True, help="Also draw the times, as cactus.png.")
@cluster_option
@click.option("--engine", type=click.Choice(ENGINES), default="auto", help="The search to use.")
@click.option("--exact", is_flag=True, help="Write weighted counts as fractions.")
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


def _setting(name: str, kind: Any, metavar: str, meaning: str) -> Decorator:
    default = getattr(Settings, name.removeprefix("--").replace("-", "_"))
    help = f"{meaning} [{default}]."
    return click.option(name, type=kind, metavar=metavar, default=default, help=help)


@click.command(
    help=f"""Answer POST /count and POST /preprocess over HTTP.

    --timeout [{Settings.timeout}] and --memory are for each job. If {TOKEN_VARIABLE} is set,
    requests must bear that token; any address but loopback needs one.
    """
)
@_setting("--host", str, "ADDRESS", "Listen here")
@_setting("--port", click.IntRange(0, 65535), "N", "0 takes any free port")
@_setting("--max-body", ABOVE_ZERO, "MB", "Largest body")
@_setting("--max-text", ABOVE_ZERO, "MB", "Largest body once it is unpacked")
@_setting("--queue", click.IntRange(0), "N", "Most requests that wait for a core")
@with_limits
def serve(session: Session, /, **options: Any) -> None:
    import logging

    from bpe.extras import needing

    settings = Settings(
        token=os.environ.get(TOKEN_VARIABLE),
        jobs=session.budget.jobs,
        timeout=session.timeout or Settings.timeout,
        memory=session.memory,
        **options,
    )
    with needing("serve", "the service"):
        from bpe.service import server

    logging.basicConfig(format="bpe: %(message)s", level=logging.ERROR)
    logging.getLogger("uvicorn.access").setLevel(logging.INFO)
    server.serve(settings, session.display.summary, log_requests=session.verbose)
