"""The command `bpe`, with its subcommands."""

import pkgutil

import click

from bpe.version import VERSION
from bpe_core.runtime.machine import check_room_for_numpy

# Each with the function in its file. The help lists them in this order, everyday ones first.
_FUNCTIONS = {
    "count": "count",
    "preprocess": "preprocess",
    "sample": "sample",
    "marginals": "marginals",
    "best": "best",
    "backbone": "backbone",
    "explain": "explain",
    "enumerate": "enumerate_cubes",
    "compile": "compile_formula",
    "support": "support",
    "lift": "lift",
    "verify": "verify",
    "batch": "batch",
    "serve": "serve",
}


class _Group(click.Group):
    """Imports only the subcommand that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_FUNCTIONS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        check_room_for_numpy()
        # After a wrong name all are loaded, for click to suggest the nearest.
        for name in [cmd_name] if cmd_name in _FUNCTIONS else _FUNCTIONS:
            self.add_command(pkgutil.resolve_name(f"bpe.cli.commands.{name}:{_FUNCTIONS[name]}"))
        return self.commands.get(cmd_name)


@click.group(
    cls=_Group,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""'bpe COMMAND --help' has the options of a command, and examples.

    \b
    To have the tab key complete commands and options in bash (for zsh, zsh_source):
      eval "$(_BPE_COMPLETE=bash_source bpe)"
    """,
)
@click.version_option(VERSION, message="bpe %(version)s")
def cli() -> None:
    """Count the models of a formula exactly, or shrink it without changing their number.

    IN is a feature model (UVL, FeatureIDE, Kconfig), a risk model (Open-PSA), a network (BIF, UAI),
    DIMACS, AIGER or a formula, plain or in gzip, bzip2 or xz; without IN, standard input is read.
    count, marginals, sample and best also take a compiled circuit.
    """
