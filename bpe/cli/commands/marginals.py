"""The subcommand `marginals`."""

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import (
    assume_option,
    json_option,
    no_preprocess_option,
    output_option,
    variables_option,
)
from bpe.cli.outputs import check_output
from bpe.cli.session import Session, with_columns


@click.command(cls=Command, examples=["bpe marginals data/outage.cnf --assume storm"])
@output_option
@assume_option
@click.option("--exact", is_flag=True, help="Print the marginals as fractions.")
@click.option(
    "--importance",
    "with_importance",
    is_flag=True,
    help="Add for each weighted variable: Birnbaum, criticality, achievement and reduction worth.",
)
@json_option
@no_preprocess_option
@variables_option
@with_columns
def marginals(
    session: Session,
    /,
    path: str,
    assume: str,
    columns: str | None,
    exact: bool,
    with_importance: bool,
    as_json: bool,
    no_preprocess: bool,
    variables: int | None,
) -> None:
    """Print how often each variable is true.

    That is its fraction of the count, or under weights its probability.
    """
    import json

    from bpe.api.load import problem_of
    from bpe.api.marginals import marginals_by_variable
    from bpe.api.printing.marginals import marginal_fields, marginal_lines

    check_output(path, *session.inputs)
    subject = session.read_subject(variables)
    problem, budget, measures = problem_of(subject), session.budget, None
    if with_importance:
        measures = bpe.importance(
            subject, assume=assume, columns=columns, preprocess=not no_preprocess, budget=budget
        )
    by_variable = marginals_by_variable(subject, assume, columns, exact, not no_preprocess, budget)
    always, never = (sum(marginal == end for marginal in by_variable.values()) for end in (1, 0))
    if as_json:
        fields = marginal_fields(by_variable, problem, exact, measures)
        session.print(json.dumps(fields) + "\n", path)
    else:
        session.print(marginal_lines(by_variable, problem, exact, measures), path)
    session.display.summary(
        f"always true: {always:,}, never true: {never:,}, of {len(by_variable):,}"
    )
