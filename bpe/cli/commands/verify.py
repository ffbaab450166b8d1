"""The subcommand `verify`."""

import click

import bpe
from bpe.cli.help import Command
from bpe.cli.session import PATH, Session, list_option, with_reading
from bpe_core.errors import InputError

_REFUTED = 1


@click.command(
    cls=Command,
    examples=[
        "bpe count data/outage.cnf --proof outage.certificate",
        "bpe verify data/outage.cnf --proof outage.certificate",
        "bpe preprocess data/multiplier.cnf -o out.cnf --proof out.proof",
        "bpe verify data/multiplier.cnf out.cnf --proof out.proof",
    ],
)
@click.option(
    "--proof",
    type=PATH,
    metavar="FILE",
    required=True,
    help="What 'count --proof' or 'preprocess --proof' wrote.",
)
@list_option("--assume", "L,L,...", "Refuse a certificate whose count is under other assumptions.")
@click.option("--exact", is_flag=True, help="Print a weighted count as a fraction.")
@click.argument("source", type=PATH, metavar="IN")
@click.argument("reduced_path", type=PATH, metavar="[OUT]", required=False)
@with_reading
def verify(
    session: Session, /, reduced_path: str | None, proof: str, assume: str | None, exact: bool
) -> None:
    """Check a count's certificate, or preprocessing's proof.

    With OUT, it checks that OUT has the count of IN. Give IN the options for reading that 'count'
    or 'preprocess' had.
    """
    from bpe.api.labels import literal_words
    from bpe.api.printing.counts import competition_lines

    if [*session.inputs, reduced_path, proof].count("-") > 1:
        raise InputError("only one of IN, OUT and the proof can be standard input")
    original, reduced, budget = session.read(), None, session.budget
    if reduced_path is not None:
        reduced = bpe.read(session.open(reduced_path), format="dimacs", budget=budget)
    verdict = bpe.verify(original, reduced, session.open(proof), assume=assume, budget=budget)
    if verdict:
        literals = " ".join(map(str, verdict.assumed))
        assuming = f"c o the count is under the assumptions {literals}\n" if literals else ""
        if literals and (words := literal_words(original)):
            assuming += f"c o by name: {' '.join(words.get(x, str(x)) for x in verdict.assumed)}\n"
        count = competition_lines(verdict.count, exact) if verdict.count is not None else ""
        session.print(f"s VERIFIED\n{assuming}{count}")
        return
    session.print(f"s NOT VERIFIED\nc o {verdict.reason}\n")
    if reduced is None:
        advice = "check that the certificate is whole, and that IN has the options that 'count' had"
    elif original.show is None and reduced.show is not None:
        advice = "only OUT has a show set; if 'preprocess' had --show, give it too"
    else:
        advice = "check that the proof was written for these two files"
    session.display.summary(advice)
    click.get_current_context().exit(_REFUTED)
