"""The subcommands."""

from contextlib import ExitStack, suppress
from typing import Any

import click

import bpe
from bpe.cli.compile_command import compile_formula
from bpe.cli.job_commands import batch, cluster_option, serve
from bpe.cli.main import Interrupted
from bpe.cli.outputs import check_output, check_reduced_outputs
from bpe.cli.record_commands import lift, verify
from bpe.cli.session import Session, list_option, with_options, with_session
from bpe_core.errors import LimitError, OutputError
from bpe_core.formats.output import open_output, write_chunks
from counter.names import ENGINES, ENTAILMENTS
from preproc.options import DEFAULT_MAX_RESOLVENTS, PRESETS

_output = click.option("-o", "path", metavar="OUT", default="-", help="Write here.")
_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_preset = click.option(
    "--preset",
    type=click.Choice(PRESETS),
    default="default",
    help="'paper' runs the published B+E algorithms and nothing else.",
)
_max_conflicts = click.option(
    "--max-conflicts",
    type=click.IntRange(0),
    metavar="N",
    help="Bound on clauses learnt per definability check; 0 is no bound.",
)
_max_resolvents = click.option(
    "--max-resolvents",
    type=click.IntRange(0),
    metavar="N",
    default=DEFAULT_MAX_RESOLVENTS,
    help=f"Postpone a variable with more resolvents than this [{DEFAULT_MAX_RESOLVENTS}].",
)
_SEARCH = (
    list_option("--assume", "L,L,...", "Take these literals as true.", unset=""),
    click.option("--engine", type=click.Choice(ENGINES), default="auto", help="The search to use."),
    click.option("--no-preprocess", is_flag=True, help="Hand the input to the engine as it is."),
    click.option(
        "--entailment",
        type=click.Choice(ENTAILMENTS),
        help="chrono: the test that closes a cube early [polynomial].",
    ),
    click.option("--primal-only", is_flag=True, help="dual: do not search the negation."),
    click.option("--blocking", is_flag=True, help="dual: blocking clauses; implies primal-only."),
    click.option("--trace", is_flag=True, help="dual, chrono: print each rule on standard error."),
    click.option("--shrink/--no-shrink", default=True, help="cubes: shrink each model [yes]."),
)
_search_options = with_options(_SEARCH)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(bpe.__version__, message="bpe %(version)s")
def cli() -> None:
    """Shrink a CNF formula without changing its model count, or count its models exactly.

    IN is a DIMACS file, an AIGER circuit or a formula, plain or in gzip, bzip2 or xz; without IN,
    standard input is read.
    """


cli.add_command(compile_formula)
cli.add_command(lift)
cli.add_command(verify)
cli.add_command(_preset(_max_conflicts(_max_resolvents(batch))))
cli.add_command(serve)


@cli.command()
@_output
@list_option("--protect", "V,V-V,...", "Keep these variables.", unset="")
@click.option("--keep-numbering", is_flag=True, help="Pin removed variables, do not renumber.")
@click.option("--emit-support", is_flag=True, help="Write the support as the show line.")
@click.option("--map", "map_path", metavar="FILE", help="Record the way back, for 'lift'.")
@click.option("--proof", "proof_path", metavar="FILE", help="Log the steps, for 'verify'.")
@_preset
@_max_conflicts
@_max_resolvents
@with_session
def preprocess(
    session: Session, /, path: str, map_path: str | None, proof_path: str | None, **options: Any
) -> None:
    """Write a smaller DIMACS file with the same count."""
    check_reduced_outputs(session.source, path, map_path, proof_path)
    reduced = bpe.preprocess(
        session.read(), proof=proof_path is not None, budget=session.budget, **options
    )
    for warning in reduced.warnings:
        session.display.warn(warning)
    if not reduced.complete:
        session.display.warn("the time limit was reached; this is the smallest formula so far")
    with ExitStack() as records:  # They take their places only once the formula has.
        for name, write in ((map_path, reduced.write_map), (proof_path, reduced.write_proof)):
            if name is not None:
                write(records.enter_context(open_output(name)))
        reduced.write(session.target(path))
    session.display.summary(
        f"wrote {reduced.task}: {reduced.size} ({session.budget.elapsed:.2f} s)"
    )


@cli.command()
@_output
@click.option("--exact", is_flag=True, help="Print a weighted count as a fraction.")
@_json
@_search_options
@click.option(
    "--max-discount",
    type=click.IntRange(0),
    metavar="N",
    help="dual: most counted cubes that one backjump may take back.",
)
@click.option("--counter", metavar="'CMD {}'", help="Count the reduced file with this command.")
@cluster_option
@_preset
@_max_conflicts
@_max_resolvents
@with_session
def count(
    session: Session, /, path: str, exact: bool, as_json: bool, no_preprocess: bool, **options: Any
) -> None:
    """Count the models exactly."""
    from bpe.cli import report

    check_output(path, session.source)
    budget, task = session.budget, None
    session.farewell = lambda: report.unknown(task, as_json, budget.elapsed)
    options["trace"] = session.display.trace if options["trace"] else None
    try:
        # A run on a cluster has remote jobs to cancel, so it must end in the ordinary way.
        problem = session.read(watched=options["cluster"] is None)
        task = problem.task
        result = bpe.count(problem, preprocess=not no_preprocess, budget=budget, **options)
    except (LimitError, Interrupted):
        with suppress(OutputError):  # Never to OUT, which may hold an earlier answer.
            session.print(session.farewell())
        raise
    if exact and result.engine == "external" and "w" in result.task:
        session.display.warn("the fraction is only as exact as the digits that the counter gave")
    if as_json:
        session.print(report.json_line(result, exact, budget.elapsed), path)
    else:
        session.print(report.competition_lines(result, exact), path)


@cli.command()
@_output
@_json
@_preset
@_max_conflicts
@with_session
def support(session: Session, /, path: str, as_json: bool, **options: Any) -> None:
    """Print variables that define all the shown ones."""
    import json

    from bpe_core.formats.dimacs_writer import show_line

    check_output(path, session.source)
    problem = session.read().on_inputs()
    inputs = bpe.support(problem, budget=session.budget, **options)
    shown = problem.num_variables if problem.show is None else len(problem.show)
    session.print(json.dumps({"support": inputs}) + "\n" if as_json else show_line(inputs), path)
    session.display.summary(f"support: {len(inputs):,} of {shown:,} shown variables")


@cli.command("enumerate")
@_output
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Stop after this many cubes.")
@click.option("--numbers", is_flag=True, help="Print numbers even if the variables have names.")
@_search_options
@with_session
def enumerate_cubes(
    session: Session,
    /,
    path: str,
    limit: int | None,
    numbers: bool,
    assume: str,
    no_preprocess: bool,
    trace: bool,
    **options: Any,
) -> None:
    """Print disjoint cubes that cover the models, as they are found."""
    from bpe.cli.cube_lines import cube_lines
    from bpe.enumeration import cube_batches
    from counter.search_options import SearchOptions

    search = SearchOptions(trace=session.display.trace if trace else None, **options)
    check_output(path, session.source)
    problem = session.read().assuming(assume)
    batches = cube_batches(problem, search, not no_preprocess, limit, session.budget)
    lines = cube_lines(batches, problem, numbers)
    try:
        if path != "-":
            write_chunks(path, lines)
        else:
            for chunk in lines:  # One by one, so that each is flushed.
                write_chunks(session.target(streaming=True), [chunk])
    except OutputError as error:
        if not isinstance(error.__cause__, BrokenPipeError):  # The reader has had enough.
            raise
