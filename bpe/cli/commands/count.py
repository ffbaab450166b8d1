"""The subcommand `count`."""

from contextlib import suppress
from typing import Any

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.interrupt import Interrupted
from bpe.cli.options import (
    cluster_option,
    effort_option,
    estimate_options,
    json_option,
    max_conflicts_option,
    max_resolvents_option,
    output_option,
    preset_option,
    search_options,
    variables_option,
)
from bpe.cli.outputs import check_output, check_records
from bpe.cli.session import PATH, Session, with_session
from bpe_core.errors import InputError, LimitError, OutputError, TimeLimitError, shortage_as_limit


@click.command(
    cls=Command,
    examples=[
        "bpe count data/bike.cnf --assume motor,-rack",
        "bpe count data/outage.cnf --exact --timeout 60",
    ],
)
@output_option
@click.option("--exact", is_flag=True, help="Print a weighted count as a fraction.")
@json_option
@click.option("--proof", type=PATH, metavar="FILE", help="Write a certificate for 'verify'.")
@click.option(
    "--weights",
    "table",
    type=PATH,
    metavar="TABLE",
    help="Print a count for each row of probabilities in this CSV file.",
)
@click.option(
    "--all-outputs", is_flag=True, help="Print the name and count of each output or sequence."
)
@estimate_options
@search_options
@click.option(
    "--max-discount",
    type=click.IntRange(0),
    metavar="N",
    help="dual: most counted cubes that one backjump may take back.",
)
@click.option("--counter", metavar="'CMD {}'", help="Count the reduced file with this command.")
@cluster_option
@variables_option
@effort_option
@preset_option
@max_conflicts_option
@max_resolvents_option
@with_session
def count(
    session: Session,
    /,
    path: str,
    exact: bool,
    as_json: bool,
    no_preprocess: bool,
    variables: int | None,
    table: str | None,
    all_outputs: bool,
    **options: Any,
) -> None:
    """Count the models: exactly, unless --approx allows an estimate.

    With weights in IN, the count is the sum of the models' weights, such as a probability.
    """
    from bpe.api.load import problem_of
    from bpe.api.printing import counts as report

    if all_outputs:
        others = {"--weights": table, "--output": session.output, "--variables": variables}
        for flag, given in (others | {"--proof": options["proof"]}).items():
            if given is not None:
                raise InputError(f"--all-outputs cannot be combined with {flag}")
        _count_outputs(session, path, exact, as_json, options | {"preprocess": not no_preprocess})
        return
    if table is not None:
        _count_rows(session, table, path, exact, as_json, no_preprocess, variables, options)
        return
    check_output(path, *session.inputs)
    check_records(session.inputs, path, {"--proof": options["proof"]})
    budget, task = session.budget, None
    session.farewell = lambda: report.unknown(
        task, as_json, budget.elapsed, session.display.certain
    )
    options["trace"] = session.display.trace if options["trace"] else None
    options["digits"] = report.digits_needed(as_fraction=exact)
    try:
        with shortage_as_limit():
            # A run on a cluster has remote jobs to cancel, so it must end in the ordinary way.
            subject = session.read_subject(variables, watched=options["cluster"] is None)
            task = problem_of(subject).task
            result = bpe.count(subject, preprocess=not no_preprocess, budget=budget, **options)
            if as_json:
                text = report.json_line(result, exact, budget.elapsed)
            else:
                text = report.competition_lines(result, exact)
    except (LimitError, Interrupted) as error:
        with suppress(OutputError):  # Never to OUT, which may hold an earlier answer.
            session.print(session.farewell())
        is_estimable = isinstance(error, TimeLimitError) and error._may_estimate
        if is_estimable and not (options["approx"] or options["proof"]):
            raise TimeLimitError(f"{error}; --approx may give an estimate") from None
        raise
    if exact and result.engine == "external" and "w" in result.task:
        session.display.warn("the fraction is only as exact as the digits that the counter gave")
    session.print(text, path)


def _count_outputs(
    session: Session, path: str, exact: bool, as_json: bool, options: dict[str, Any]
) -> None:
    from bpe.api.printing import counts as report

    check_output(path, *session.inputs)
    options["trace"] = session.display.trace if options["trace"] else None
    options["digits"] = report.digits_needed(as_fraction=exact)
    counts = (
        (name, bpe.count(problem, budget=session.budget, **options))
        for name, problem in session.read_outputs()
    )
    if as_json:
        session.print(report.output_fields(counts, exact), path)
    else:  # At a limit, those that are done stand.
        session.stream((report.output_line(*each, exact).encode() for each in counts), path)


def _count_rows(
    session: Session,
    table: str,
    path: str,
    exact: bool,
    as_json: bool,
    no_preprocess: bool,
    variables: int | None,
    options: dict[str, Any],
) -> None:
    from bpe.api.count_table import DIGITS_OF_ROWS, counts_by_row
    from bpe.api.printing.counts import row_counts

    context, assume = click.get_current_context(), options.pop("assume")
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in options and source is click.core.ParameterSource.COMMANDLINE:
            raise InputError(f"--weights cannot be combined with {option.opts[0]}")
    if table == "-" and "-" in session.inputs:
        raise InputError("the formula and the table cannot both come from standard input")
    check_output(path, *session.inputs, table)
    subject, budget = session.read_subject(variables), session.budget
    counts = counts_by_row(subject, session.open(table), assume, exact, not no_preprocess, budget)
    session.print(row_counts(counts, None if exact else DIGITS_OF_ROWS, as_json), path)
