"""The subcommand `lift`."""

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import output_option
from bpe.cli.outputs import check_output
from bpe.cli.session import PATH, Session, with_limits
from bpe_core.errors import InputError
from bpe_core.writing.output import write_chunks


@click.command(
    cls=Command,
    examples=[
        "bpe preprocess data/bike.cnf -o out.cnf --map bike.map",
        "bpe sample out.cnf -n 3 --numbers | bpe lift bike.map",
    ],
)
@click.argument("map_path", type=PATH, metavar="MAP")
@click.argument("models", type=PATH, metavar="[MODELS]", default="-")
@output_option
@click.option("--expand", is_flag=True, help="Lift every completion of a partial model.")
@with_limits
def lift(session: Session, /, map_path: str, models: str, path: str, expand: bool) -> None:
    """Turn models of a reduced formula into models of the original.

    MAP is what 'preprocess --map' wrote. MODELS has lines such as 'v 1 -2 0'.
    """
    if map_path == models == "-":
        raise InputError("MAP and MODELS cannot both be standard input")
    check_output(path, map_path, models)
    session.watch()
    lifted = bpe.lift(
        session.open(map_path), session.open(models), expand=expand, budget=session.budget
    )
    lines = (" ".join(["v", *map(str, model), "0\n"]).encode() for model in lifted)
    write_chunks(session.target(path, streaming=True), lines)
