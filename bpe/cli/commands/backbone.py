"""The subcommand `backbone`."""

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import assume_option, json_option, numbers_option, output_option
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_session
from bpe_core.errors import LimitError


@click.command(cls=Command, examples=["bpe backbone data/bike.uvl --assume motor --equivalences"])
@output_option
@assume_option
@click.option("--equivalences", is_flag=True, help="Also print what is always equal (atomic sets).")
@json_option
@numbers_option
@with_session
def backbone(
    session: Session, /, path: str, assume: str, equivalences: bool, as_json: bool, numbers: bool
) -> None:
    """Print what holds in every model.

    In a product line those are the core features, and with a minus sign the dead ones.
    """
    import json

    from bpe.api.printing.reasons import backbone_fields, backbone_lines

    check_output(path, *session.inputs)
    problem = session.read()

    def text(found: bpe.Backbone, is_complete: bool) -> str:
        if as_json:
            return json.dumps(backbone_fields(found, problem, is_complete)) + "\n"
        return backbone_lines(found, problem, numbers, is_complete)

    try:
        found = bpe.backbone(
            problem, equivalences=equivalences, assume=assume, budget=session.budget
        )
    except LimitError as error:
        if error.partial is None:
            raise
        session.print(text(error.partial, False))  # Never to OUT, which may hold a whole answer.
        raise type(error)(f"{error}; what is printed is proved, but may not be all") from None
    session.print(text(found, True), path)
    if found.satisfiable:
        always = sum(literal > 0 for literal in found)
        session.display.summary(f"always true: {always:,}, never true: {len(found) - always:,}")
