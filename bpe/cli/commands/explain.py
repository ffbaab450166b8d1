"""The subcommand `explain`."""

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import assume_option, json_option, numbers_option, output_option
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_session


@click.command(cls=Command, examples=["bpe explain data/bike.uvl --assume motor,rim_brakes"])
@output_option
@assume_option
@json_option
@numbers_option
@with_session
def explain(session: Session, /, path: str, assume: str, as_json: bool, numbers: bool) -> None:
    """Print why there is no model.

    It lists assumptions and rules that conflict, none of which can be left out. To ask why
    something is forced, assume its opposite.
    """
    import json

    from bpe.api.printing.reasons import explanation_fields, explanation_lines

    check_output(path, *session.inputs)
    problem = session.read()
    found = bpe.explain(problem, assume=assume, budget=session.budget)
    if as_json:
        session.print(json.dumps(explanation_fields(found)) + "\n", path)
    else:
        session.print(explanation_lines(found, problem, numbers), path)
    if found.model is not None:
        session.display.summary("there is a model, so there is no conflict to explain")
