"""The options that all commands share, and the input, budget and display made from them."""

import functools
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec

import click

import bpe
from bpe.cli.display import Display
from bpe_core.budget import Budget
from bpe_core.errors import InputError, OutputError
from bpe_core.formats.detection import FORMATS
from bpe_core.formats.output import write_chunks

if TYPE_CHECKING:
    from bpe_core.formats.output import Target
    from bpe_core.problem import Problem

_Rest = ParamSpec("_Rest")
_ABOVE_ZERO = click.FloatRange(min=0, min_open=True)
_SHARED = (
    click.argument("source", metavar="[IN]", default="-"),
    click.option("--show", metavar="V,V-V,...", help="Project on these numbers or names."),
    click.option("--format", type=click.Choice(FORMATS), help="Where content leaves a doubt."),
    click.option("--output", metavar="N|NAME", help="Which output of an AIGER circuit, from 0."),
    click.option("--dialect", type=click.Choice(["dualiza"]), help="Read 'c 1,2,5' as a show set."),
    click.option("--strict", is_flag=True, help="Make every warning about the input an error."),
    click.option("--timeout", type=_ABOVE_ZERO, metavar="SECONDS", help="Wall-clock limit."),
    click.option("--memory", type=_ABOVE_ZERO, metavar="MB", help="Limit on resident memory."),
    click.option("--jobs", type=click.IntRange(1), metavar="N", help="Most cores to use [all]."),
    click.option("-q", "--quiet", is_flag=True, help="Print errors only on standard error."),
    click.option("-v", "--verbose", is_flag=True, help="Print statistics on standard error."),
)


@dataclass
class Session:
    source: str
    show: str | None
    format: str | None
    output: str | None
    dialect: str | None
    strict: bool
    timeout: float | None
    memory: float | None
    jobs: int | None
    quiet: bool
    verbose: bool

    def __post_init__(self) -> None:
        self.display = Display(-1 if self.quiet else int(self.verbose))
        self.budget = Budget(self.timeout, self.memory, self.jobs, self.display)

    def read(self) -> "Problem":
        if self.source == "-" and sys.stdin is None:
            raise InputError("standard input is closed; name a file")
        if self.source == "-" and sys.stdin.isatty():
            raise InputError("no input; name a file, or pipe one in")
        problem = bpe.read(
            sys.stdin.buffer if self.source == "-" else self.source,
            show=self.show,
            format=self.format,
            output=self.output,
            strict=self.strict,
            dialect=self.dialect,
            budget=self.budget,
        )
        for warning in problem.warnings:
            self.display.warn(warning)
        self.display.summary(f"read {problem.task}: {problem.size}")
        return problem

    def target(self, path: str = "-") -> "Target":
        """Where a result goes, now that it is ready."""
        self.display.close()
        if path == "-" and sys.stdout is None:
            raise OutputError("standard output is closed")
        return sys.stdout.buffer if path == "-" else path

    def print(self, text: str, path: str = "-") -> None:
        write_chunks(self.target(path), [text.encode()])


def with_session(command: Callable[Concatenate[Session, _Rest], None]) -> Callable[..., None]:
    """Add the shared options to a command, which gets them as its first argument."""

    @functools.wraps(command)
    def wrapper(*args: _Rest.args, **options: _Rest.kwargs) -> None:
        shared: dict[str, Any] = {field.name: options.pop(field.name) for field in fields(Session)}
        session = Session(**shared)
        try:
            command(session, *args, **options)
        finally:
            session.display.close()

    decorated: Callable[..., None] = wrapper
    for option in reversed(_SHARED):
        decorated = option(decorated)
    return decorated
