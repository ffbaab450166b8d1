"""The subcommands that read what `preprocess` recorded."""

import click

import bpe
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_limits, with_reading
from bpe_core.errors import InputError
from bpe_core.formats.output import write_chunks

_REFUTED = 1


@click.command()
@click.argument("map_path", metavar="MAP")
@click.argument("models", metavar="[MODELS]", default="-")
@click.option("-o", "path", metavar="OUT", default="-", help="Write here.")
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


@click.command()
@click.option("--proof", metavar="FILE", required=True, help="What 'preprocess --proof' wrote.")
@click.argument("source", metavar="IN")
@click.argument("reduced_path", metavar="OUT")
@with_reading
def verify(session: Session, /, reduced_path: str, proof: str) -> None:
    """Check that OUT has the count of IN. Give IN the options that 'preprocess' had."""
    if [session.source, reduced_path, proof].count("-") > 1:
        raise InputError("only one of IN, OUT and the proof can be standard input")
    original = session.read()
    reduced = bpe.read(session.open(reduced_path), format="dimacs", budget=session.budget)
    verdict = bpe.verify(original, reduced, session.open(proof), budget=session.budget)
    session.print("s VERIFIED\n" if verdict else f"s NOT VERIFIED\nc o {verdict.reason}\n")
    if not verdict:
        if original.show is None and reduced.show is not None:
            session.display.summary(
                "only OUT has a show set; if 'preprocess' had --show, give it too"
            )
        click.get_current_context().exit(_REFUTED)
