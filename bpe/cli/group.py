"""The command `bpe`, with its subcommands."""

import click

from bpe.cli.commands.batch import batch
from bpe.cli.commands.compile import compile_formula
from bpe.cli.commands.count import count
from bpe.cli.commands.enumerate import enumerate_cubes
from bpe.cli.commands.lift import lift
from bpe.cli.commands.marginals import marginals
from bpe.cli.commands.preprocess import preprocess
from bpe.cli.commands.sample import sample
from bpe.cli.commands.serve import serve
from bpe.cli.commands.support import support
from bpe.cli.commands.verify import verify
from bpe.version import VERSION

_COMMANDS = (
    batch,
    compile_formula,
    count,
    enumerate_cubes,
    lift,
    marginals,
    preprocess,
    sample,
    serve,
    support,
    verify,
)


@click.group(
    commands=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, message="bpe %(version)s")
def cli() -> None:
    """Shrink a CNF formula without changing its model count, or count its models exactly.

    IN is a DIMACS file, an AIGER circuit or a formula, plain or in gzip, bzip2 or xz; without IN,
    standard input is read. count, marginals and sample also take a compiled circuit.
    """
