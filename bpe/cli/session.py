"""The options that all commands share, and the input, budget and display made from them."""

import functools
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec

import click

import bpe
from bpe.cli.display import Display
from bpe.cli.watchdog import Watchdog
from bpe_core.errors import InputError, OutputError
from bpe_core.formats.detection import FORMATS
from bpe_core.runtime import units
from bpe_core.runtime.budget import Budget
from bpe_core.writing.output import write_chunks

if TYPE_CHECKING:
    from bpe.api.circuits.compiled import Compiled
    from bpe_core.formats.source import Source
    from bpe_core.problem import Problem
    from bpe_core.writing.output import Target

_Rest = ParamSpec("_Rest")
Decorator = Callable[[Callable[..., None]], Callable[..., None]]
# Has the shell complete file names. It checks nothing: readers and writers give better errors.
PATH = click.Path(readable=False, allow_dash=True)


class _Amount(click.FloatRange):
    """A number above 0, which may have a unit."""

    def __init__(self, parse: Callable[[str], float]) -> None:
        super().__init__(min=0, min_open=True)
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return super().convert(self._parse(str(value)), param, ctx)
        except InputError as error:
            self.fail(str(error), param, ctx)


TIME, SIZE = _Amount(units.seconds), _Amount(units.megabytes)


def list_option(name: str, metavar: str, help: str, unset: str | None = None) -> Decorator:
    """An option that takes a list. Given twice, its lists add up."""

    def join(context: click.Context, option: click.Parameter, lists: tuple[str, ...]) -> str | None:
        from bpe_core.selection import LIST_BREAK  # It loads NumPy, which --help can do without.

        return LIST_BREAK.join(lists) if lists else unset

    return click.option(name, metavar=metavar, help=help, multiple=True, callback=join)


def _only_one(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> str | None:
    if len(set(given)) > 1:
        raise InputError(f"{option.opts[0]} is given twice; a count is of one output")
    return given[0] if given else None


def _show_option(more: str = "") -> Decorator:
    return list_option(
        "--show",
        "V,V-V,...",
        "Tell models apart by these variables only (projection): numbers, names, buses, or "
        f"patterns with *.{more}",
    )


_COLUMNS = (
    list_option(
        "--columns",
        "V,V-V,...",
        "Print only these variables, in this order. It changes no probability.",
    ),
    _show_option(" It changes the probabilities; to choose what is printed, use --columns."),
)
_SOURCE = click.argument("source", type=PATH, metavar="[IN]", default="-")
_READING = (
    click.option(
        "--format",
        type=click.Choice(FORMATS),
        metavar="NAME",
        help=f"If the content leaves a doubt: {', '.join(FORMATS)}.",
    ),
    click.option(
        "--output",
        metavar="N|NAME",
        multiple=True,
        callback=_only_one,
        help="Which output of a circuit, or gate or sequence of a risk model.",
    ),
    click.option(
        "--with",
        "with_files",
        type=PATH,
        metavar="FILE",
        multiple=True,
        help="A further file of an Open-PSA model.",
    ),
    click.option("--mission-time", type=float, metavar="HOURS", help="Of that model [8760]."),
    click.option("--evidence", type=PATH, metavar="FILE", help="The evidence of a UAI network."),
    click.option(
        "--dialect",
        type=click.Choice(["dualiza"]),
        help="Read 'c 1,2,5' as a show set, and words such as 'not' as names.",
    ),
    click.option("--strict", is_flag=True, help="Make every warning about the input an error."),
)
_LIMITS = (
    click.option(
        "--timeout",
        type=TIME,
        metavar="SECONDS",
        help="Limit on wall-clock time, such as 90 or 5m.",
    ),
    click.option(
        "--memory", type=SIZE, metavar="MB", help="Limit on resident memory, such as 500 or 4G."
    ),
    click.option("--jobs", type=click.IntRange(1), metavar="N", help="Most cores to use [all]."),
    click.option("-q", "--quiet", is_flag=True, help="Print errors only on standard error."),
    click.option("-v", "--verbose", is_flag=True, help="Print statistics on standard error."),
)


@dataclass
class Session:
    source: str = "-"
    show: str | None = None
    format: str | None = None
    output: str | None = None
    with_files: tuple[str, ...] = ()
    mission_time: float | None = None
    evidence: str | None = None
    dialect: str | None = None
    strict: bool = False
    timeout: float | None = None
    memory: float | None = None
    jobs: int | None = None
    quiet: bool = False
    verbose: bool = False

    def __post_init__(self) -> None:
        self.display = Display(-1 if self.quiet else int(self.verbose))
        self.budget = Budget(self.timeout, self.memory, self.jobs, self.display)
        # What goes to standard output if the watchdog ends the run.
        self.farewell: Callable[[], str] = str
        self._watchdog: Watchdog | None = None

    def watch(self) -> None:
        """Keep to the limits and signals even inside one long call, until a result is ready."""
        timeout = self.timeout and self.timeout - self.budget.elapsed
        self._watchdog = Watchdog(timeout, self.memory, self._last_words)

    def stand_down(self) -> None:
        self.display.close()
        if self._watchdog:
            self._watchdog.stand_down()
            self._watchdog = None

    def _last_words(self, message: str) -> None:
        self.display.close()
        os.write(sys.stdout.fileno(), self.farewell().encode())
        print(f"bpe: {message}", file=sys.stderr, flush=True)

    @staticmethod
    def open(path: str) -> "Source":
        if path != "-":
            return path
        if sys.stdin is None:
            raise InputError("standard input is closed; name a file")
        if sys.stdin.isatty():
            raise InputError("no input; name a file, or pipe one in")
        return sys.stdin.buffer

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords for `bpe.read`."""
        if self.inputs.count("-") > 1:
            raise InputError("only one file can be standard input")
        names = ("show", "format", "output", "strict", "dialect", "mission_time")
        return {name: getattr(self, name) for name in names} | {
            "with_files": list(map(self.open, self.with_files)),
            "evidence": None if self.evidence is None else self.open(self.evidence),
        }

    @property
    def inputs(self) -> list[str]:
        """The paths that are read for the formula."""
        return [self.source, *self.with_files, *([] if self.evidence is None else [self.evidence])]

    def read(self) -> "Problem":
        self.watch()
        problem = bpe.read(self.open(self.source), budget=self.budget, **self.reading)
        self._announce(problem)
        return problem

    def read_subject(self, variables: int | None, watched: bool = True) -> "Problem | Compiled":
        """A formula, or a compiled one."""
        from bpe.api.load import read_subject

        if watched:
            self.watch()
        subject = read_subject(
            self.open(self.source), self.budget, variables=variables, **self.reading
        )
        if isinstance(subject, bpe.Problem):
            self._announce(subject)
        return subject

    def read_outputs(self) -> Iterator[tuple[str, "Problem"]]:
        from bpe.api.reading import OpenInput, Reading

        self.watch()
        file = OpenInput(self.open(self.source), Reading(**self.reading), self.budget)
        for name, problem in file.problems():
            for warning in problem.warnings:
                self.display.warn(warning)
            yield name, problem

    def _announce(self, problem: "Problem") -> None:
        for warning in problem.warnings:
            self.display.warn(warning)
        self.display.summary(f"read {problem.task}: {problem.size}")

    def target(self, path: str = "-", streaming: bool = False) -> "Target":
        """Where a result goes. One that is ready is written whole, however slow its reader."""
        self.display.close()
        if not streaming:
            self.stand_down()
        if path == "-" and sys.stdout is None:
            raise OutputError("standard output is closed")
        return sys.stdout.buffer if path == "-" else path

    def print(self, text: str, path: str = "-") -> None:
        encoded = text.encode()  # While the limits are still watched.
        write_chunks(self.target(path), [encoded])

    def stream(self, chunks: Iterable[bytes], path: str = "-") -> None:
        """Write a result as it is found, until it ends or its reader has had enough."""
        try:
            if path != "-":
                write_chunks(path, chunks)
            else:
                for chunk in chunks:  # One by one, so that each is flushed.
                    write_chunks(self.target(streaming=True), [chunk])
        except OutputError as error:
            if not isinstance(error.__cause__, BrokenPipeError):
                raise


def with_limits(command: Callable[Concatenate[Session, _Rest], None]) -> Callable[..., None]:
    """Add the limit and verbosity options to a command, which gets them as its first argument."""

    @functools.wraps(command)
    def wrapper(*args: _Rest.args, **options: _Rest.kwargs) -> None:
        names = [field.name for field in fields(Session) if field.name in options]
        shared: dict[str, Any] = {name: options.pop(name) for name in names}
        session = Session(**shared)
        try:
            command(session, *args, **options)
        finally:
            session.stand_down()

    return with_options(_LIMITS)(wrapper)


def with_reading(command: Callable[Concatenate[Session, _Rest], None]) -> Callable[..., None]:
    """As `with_limits`, and the options for reading a formula."""
    return with_options((_show_option(), *_READING))(with_limits(command))


def with_session(command: Callable[Concatenate[Session, _Rest], None]) -> Callable[..., None]:
    """As `with_reading`, and the argument IN."""
    return _SOURCE(with_reading(command))


def with_columns(command: Callable[Concatenate[Session, _Rest], None]) -> Callable[..., None]:
    """As `with_session`, and the option `columns`."""
    return with_options((_SOURCE, *_COLUMNS, *_READING))(with_limits(command))


def with_options(options: Sequence[Decorator]) -> Decorator:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
