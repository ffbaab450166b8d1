"""The command `bpe`, with its subcommands."""

import pkgutil

import click

from bpe.version import VERSION
from bpe_core.runtime.machine import check_room_for_numpy

# By what a user wants, in the order of the help.
_SECTIONS = {
    "How many, and how likely": ("count", "marginals", "best"),
    "What is forced, and why": ("backbone", "explain"),
    "Models to look at or to test": ("sample", "enumerate"),
    "A smaller formula for another tool": ("preprocess", "support", "lift"),
    "Checking a result": ("verify",),
    "Many questions, files or users": ("compile", "batch", "serve"),
}
_COMMANDS = [name for names in _SECTIONS.values() for name in names]
# The others have the name of their command, which for these is a built-in.
_FUNCTIONS = {"enumerate": "enumerate_cubes", "compile": "compile_formula"}


class _Group(click.Group):
    """Imports only the subcommand that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        check_room_for_numpy()
        # After a wrong name all are loaded, for click to suggest the nearest.
        for name in [cmd_name] if cmd_name in _COMMANDS else _COMMANDS:
            function = _FUNCTIONS.get(name, name)
            self.add_command(pkgutil.resolve_name(f"bpe.cli.commands.{name}:{function}"))
        return self.commands.get(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for title, names in _SECTIONS.items():
            commands = filter(None, (self.get_command(ctx, name) for name in names))
            with formatter.section(title):
                formatter.write_dl(
                    [(f"{x.name:{width}}", x.get_short_help_str(formatter.width)) for x in commands]
                )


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
