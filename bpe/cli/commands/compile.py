"""The subcommand `compile`."""

from contextlib import ExitStack

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.options import no_preprocess_option
from bpe.cli.outputs import check_compiled_outputs
from bpe.cli.session import PATH, Session, list_option, with_session
from bpe_core.errors import TimeLimitError
from bpe_core.writing.output import open_output


@click.command(
    "compile",
    cls=Command,
    examples=[
        "bpe compile data/bike.cnf --save bike.circuit",
        "bpe count bike.circuit --assume motor",
    ],
)
@click.option("-o", "path", type=PATH, metavar="OUT", help="Write d4's text format here.")
@click.option(
    "--save",
    type=PATH,
    metavar="FILE",
    help="Save it for 'count', 'marginals', 'sample' and 'best'.",
)
@list_option(
    "--protect",
    "V,V-V,...",
    "Answer questions on these variables only, which can be far quicker.",
)
@no_preprocess_option
@with_session
def compile_formula(
    session: Session,
    /,
    path: str | None,
    save: str | None,
    protect: str | None,
    no_preprocess: bool,
) -> None:
    """Make a circuit that answers many questions quickly.

    Its text is a decision-DNNF over the shown variables. --save alone can be far quicker.
    """
    path = "-" if path is None and save is None else path
    check_compiled_outputs(session.inputs, path, save)
    problem, budget = session.read(), session.budget
    if path is not None and problem.multiplier != 1:
        session.display.warn("the format has no multiplier, so apply it to the circuit's counts")
    try:
        compiled = bpe.compile(
            problem,
            protect=protect,
            preprocess=not no_preprocess,
            decision_dnnf=path is not None,
            budget=budget,
        )
    except TimeLimitError as error:
        hints = ["--protect"] * (protect is None) + ["--save without -o"] * (path is not None)
        if not hints:
            raise
        raise TimeLimitError(f"{error}; {' or '.join(hints)} may be quicker") from None
    with ExitStack() as saving:  # The saved file takes its place only once the text has.
        if save is not None:
            target = session.target(save)
            compiled.save(
                target if save == "-" else saving.enter_context(open_output(save)), budget=budget
            )
        if path is not None:
            compiled.write(session.target(path), budget=budget)
