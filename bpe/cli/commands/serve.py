"""The subcommand `serve`. Its limits are for each job, not for the command."""

import os
from typing import Any

import click

from bpe.cli.help import Command
from bpe.cli.session import SIZE, Decorator, Session, with_limits
from bpe.service.settings import TOKEN_VARIABLE, Settings


def _setting(name: str, kind: Any, metavar: str, meaning: str) -> Decorator:
    default = getattr(Settings, name.removeprefix("--").replace("-", "_"))
    help = f"{meaning} [{default}]."
    return click.option(name, type=kind, metavar=metavar, default=default, help=help)


@click.command(
    cls=Command,
    examples=["bpe serve --port 8000 --timeout 30"],
    help=f"""Answer requests over HTTP.

    Open the address in a browser, or POST a formula to /count, /preprocess, /sizes, /sample,
    /marginals or /best. --timeout [{Settings.timeout}] and --memory are for each job. If
    {TOKEN_VARIABLE} is set, each POST must bear that token; any address but loopback needs one.
    """,
)
@_setting("--host", str, "ADDRESS", "Listen here")
@_setting("--port", click.IntRange(0, 65535), "N", "0 takes any free port")
@_setting("--max-body", SIZE, "MB", "Largest body, such as 512K or 1G")
@_setting("--max-text", SIZE, "MB", "Largest body once it is unpacked")
@_setting("--max-samples", click.IntRange(0), "N", "Most samples in one request")
@_setting("--queue", click.IntRange(0), "N", "Most requests that wait for a core")
@with_limits
def serve(session: Session, /, **options: Any) -> None:
    import logging

    from bpe_core.errors import needing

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
