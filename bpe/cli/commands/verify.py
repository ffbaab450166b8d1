"""The subcommand `verify`."""

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.session import PATH, Session, with_reading
from bpe_core.errors import InputError

_REFUTED = 1


@click.command(
    cls=Command,
    examples=[
        "bpe preprocess data/multiplier.cnf -o out.cnf --proof out.proof",
        "bpe verify data/multiplier.cnf out.cnf --proof out.proof",
    ],
)
@click.option(
    "--proof", type=PATH, metavar="FILE", required=True, help="What 'preprocess --proof' wrote."
)
@click.argument("source", type=PATH, metavar="IN")
@click.argument("reduced_path", type=PATH, metavar="OUT")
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
        else:
            session.display.summary("check that the proof was written for these two files")
        click.get_current_context().exit(_REFUTED)
