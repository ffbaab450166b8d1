"""The subcommand `lift`."""

import click

import bpe
from bpe.cli.options import output_option
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_limits
from bpe_core.errors import InputError
from bpe_core.writing.output import write_chunks


@click.command()
@click.argument("map_path", metavar="MAP")
@click.argument("models", metavar="[MODELS]", default="-")
@output_option
@click.option("--expand", is_flag=True, help="Lift every completion of a partial model.")
@with_limits
def lift(session: Session, /, map_path: str, models: str, path: str, expand: bool) -> None:
    """Turn 'v' lines over a reduced formula into 'v' lines over the original."""
    if map_path == models == "-":
        raise InputError("MAP and MODELS cannot both be standard input")
    check_output(path, map_path, models)
    session.watch()
    lifted = bpe.lift(
        session.open(map_path), session.open(models), expand=expand, budget=session.budget
    )
    lines = (" ".join(["v", *map(str, model), "0\n"]).encode() for model in lifted)
    write_chunks(session.target(path, streaming=True), lines)
