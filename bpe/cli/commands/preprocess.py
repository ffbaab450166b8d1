"""The subcommand `preprocess`."""

from contextlib import ExitStack
from typing import Any

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import (
    effort_option,
    max_conflicts_option,
    max_resolvents_option,
    output_option,
    preset_option,
)
from bpe.cli.outputs import check_output, check_reduced_outputs
from bpe.cli.session import PATH, Session, list_option, with_session
from bpe_core.writing.output import open_output

# Of about 170 that the map's entry and text take for a variable in no clause.
_BYTES_PER_MAPPED = 140


@click.command(cls=Command, examples=["bpe preprocess data/multiplier.cnf -o out.cnf"])
@output_option
@list_option("--protect", "V,V-V,...", "Keep these variables, under their own numbers.", unset="")
@click.option(
    "--keep-numbering", is_flag=True, help="Do not renumber; fix removed variables by unit clauses."
)
@click.option(
    "--emit-support",
    is_flag=True,
    help="Show only variables that define the rest, as ApproxMC needs.",
)
@click.option(
    "--map", "map_path", type=PATH, metavar="FILE", help="Write the map that 'lift' needs."
)
@click.option(
    "--proof", "proof_path", type=PATH, metavar="FILE", help="Log the steps, for 'verify'."
)
@effort_option
@preset_option
@max_conflicts_option
@max_resolvents_option
@with_session
def preprocess(
    session: Session, /, path: str, map_path: str | None, proof_path: str | None, **options: Any
) -> None:
    """Write a smaller DIMACS file with the same count."""
    from bpe_core.runtime.portions import check_room

    check_reduced_outputs(session.inputs, path, map_path, proof_path)
    problem, budget = session.read(), session.budget
    if problem._model and problem._model.is_source:
        check_output(path, session.source)
    reduced = bpe.preprocess(problem, proof=proof_path is not None, budget=budget, **options)
    if map_path is not None:
        declared = min(problem.num_variables, reduced.num_variables)
        check_room(declared - reduced.size.literals, _BYTES_PER_MAPPED, budget)
    for warning in reduced.warnings:
        session.display.warn(warning)
    if not reduced.complete:
        session.display.warn("the time limit was reached; this is the smallest formula so far")
    with ExitStack() as records:  # They take their places only once the formula has.
        for name, write in ((map_path, reduced.write_map), (proof_path, reduced.write_proof)):
            if name is not None:
                write(records.enter_context(open_output(name)))
        reduced.write(session.target(path))
    session.display.summary(f"wrote {reduced.task}: {reduced.size} ({budget.elapsed:.2f} s)")
