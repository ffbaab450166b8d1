"""The help of a subcommand: its options in sections, everyday ones first, and examples."""

from collections.abc import Sequence
from typing import Any

import click

_FIRST = ("-o", "--assume", "--show")
# A command's other options come before these, in the order of their declaration.
_SECTIONS = {
    "Limits and messages": ("--timeout", "--memory", "--jobs", "--quiet", "--verbose", "--help"),
    "Estimates": ("--approx", "--epsilon", "--delta"),
    "Reading the input": (
        "--format",
        "--output",
        "--with",
        "--mission-time",
        "--evidence",
        "--variables",
        "--dialect",
        "--strict",
    ),
    "Counting elsewhere": ("--counter", "--cluster"),
    "Preprocessing": (
        "--effort",
        "--no-preprocess",
        "--preset",
        "--max-conflicts",
        "--max-resolvents",
    ),
    "Engines": (
        "--engine",
        "--entailment",
        "--primal-only",
        "--blocking",
        "--max-discount",
        "--shrink",
        "--trace",
    ),
}


class Command(click.Command):
    def __init__(self, *arguments: Any, examples: Sequence[str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.examples = examples

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = {
            # The option's own text, without the range that click would add as a formula.
            max(option.opts, key=len): (row[0], option.help or "")
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx))
        }
        sections = {
            title: [rows.pop(name) for name in names if name in rows]
            for title, names in _SECTIONS.items()
        }
        first = [rows.pop(name) for name in _FIRST if name in rows]
        if sections["Estimates"]:
            sections["Estimates"].append(rows.pop("--seed"))
        for title, section in {"Options": [*first, *rows.values()], **sections}.items():
            if section:
                with formatter.section(title):
                    formatter.write_dl(section)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples" if len(self.examples) > 1 else "Example"):
            for example in self.examples:  # Unwrapped, so that each can be copied.
                formatter.write(f"  {example}\n")
