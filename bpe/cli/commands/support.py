"""The subcommand `support`."""

from typing import Any

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import (
    effort_option,
    json_option,
    max_conflicts_option,
    output_option,
    preset_option,
)
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_session
from bpe_core.wording import amount


@click.command(cls=Command, examples=["bpe support data/multiplier.cnf"])
@output_option
@json_option
@effort_option
@preset_option
@max_conflicts_option
@with_session
def support(session: Session, /, path: str, as_json: bool, **options: Any) -> None:
    """Print variables whose values fix all the others.

    Such a set is called an independent support.
    """
    from bpe_core.writing.dimacs_text import show_line
    from bpe_core.writing.json_text import json_list

    check_output(path, *session.inputs)
    problem = session.read()
    inputs = bpe.support(problem, budget=session.budget, **options)
    shown = problem.num_inputs if problem.show is None else len(problem.show)
    if as_json:
        session.print(f'{{"support": {json_list(inputs, ", ")}}}\n', path)
    else:
        session.print("".join(show_line(inputs)), path)
    session.display.summary(f"support: {len(inputs):,} of {amount(shown, 'shown variable')}")
