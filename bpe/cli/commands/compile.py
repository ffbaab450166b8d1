"""The subcommand `compile`."""

import click

import bpe
from bpe.cli.options import output_option
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, list_option, with_session


@click.command("compile")
@output_option
@list_option(
    "--protect",
    "V,V-V,...",
    "Run all of B+E first, and keep only the counts under assumptions on these variables.",
)
@click.option("--no-preprocess", is_flag=True, help="Hand the input to the compiler as it is.")
@with_session
def compile_formula(
    session: Session, /, path: str, protect: str | None, no_preprocess: bool
) -> None:
    """Write a decision-DNNF over the shown variables, in d4's text format."""
    check_output(path, session.source)
    problem = session.read()
    if problem.multiplier != 1:
        session.display.warn("the format has no multiplier, so apply it to the circuit's counts")
    compiled = bpe.compile(
        problem, protect=protect, preprocess=not no_preprocess, budget=session.budget
    )
    compiled.write(session.target(path), budget=session.budget)
