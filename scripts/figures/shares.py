"""Measures what each row of the catalog is worth: drops it, and halves and doubles its share.

Each figure is the work with that change over the work without, on one core, as a geometric mean
over the FILES, with the least and the largest in brackets. Work is in ticks, as the clock is too
noisy for a gain of a few percent. Half a second's ticks are added for start-up, and a file past the
limit counts as twice that. Take a dozen or two files of some seconds each.
"""

import math
import pkgutil
import re
import statistics
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import click

import bpe
from bpe_core.scheduling.method import TICKS_PER_SECOND
from counter import catalog
from counter.catalog import Row

_START_UP = 0.5
_QUESTIONS: dict[str, Callable[..., object]] = {
    "count": partial(bpe.count, digits=20),
    "estimate": partial(bpe.count, digits=20, approx=True, seed=1),
    "marginals": partial(bpe.marginals, digits=17),
    "sample": lambda problem, budget: list(bpe.sample(problem, 100, seed=1, budget=budget)),
    "best": bpe.best,
    "compile": bpe.compile,
}
Change = Callable[[], None]


def scale_share(changed: Row, factor: float) -> None:
    rows = (
        row._replace(share=factor * row.share) if row == changed else row for row in catalog.CATALOG
    )
    catalog.CATALOG = tuple(row for row in rows if row.share)


def scale_constant(name: str, factor: float) -> None:
    module, _, constant = name.partition(":")
    old = pkgutil.resolve_name(name)
    setattr(pkgutil.resolve_name(module), constant, type(old)(factor * old))


def timed(question: str, limit: float, path: Path, change: Change | None) -> tuple[float, set[str]]:
    """The work in seconds' ticks, and the names of the rows that had a slice."""
    if change:
        change()
    problem, names = bpe.read(path), set[str]()

    class Slices(bpe.Progress):
        def note(self, text: str) -> None:
            names.update(re.findall("^slice for (.*?):", text))
            if budget.spent > limit * TICKS_PER_SECOND:
                budget.cancel()

    budget = bpe.Budget(jobs=1, progress=Slices())
    with suppress(bpe.LimitError):
        with suppress(bpe.InputError):  # That there is no model is an answer too.
            _QUESTIONS[question](problem, budget=budget)
        return _START_UP + budget.spent / TICKS_PER_SECOND, names
    return _START_UP + 2 * limit, names


def _cell(ratios: dict[Path, float], total: int) -> str:
    """A file without a ratio is one on which the row never runs."""
    mean = math.exp(sum(map(math.log, ratios.values())) / total)
    least, most = min(ratios.values(), default=1), max(ratios.values(), default=1)
    return f"{mean:.2f} ({least:.2f} to {most:.2f})"


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--question", type=click.Choice(list(_QUESTIONS)), default="count")
@click.option("--rows", "pattern", default="", help="Only those whose class holds this pattern.")
@click.option("--constant", "constants", multiple=True, help="Vary module:NAME in place of rows.")
@click.option("--timeout", default=10.0, show_default=True, help="The limit, in seconds' ticks.")
@click.option("--workers", default=1, show_default=True, help="Runs at a time.")
def main(
    files: tuple[Path, ...],
    question: str,
    pattern: str,
    constants: tuple[str, ...],
    timeout: float,
    workers: int,
) -> None:
    run = partial(timed, question, timeout)
    # A process for each run, as a change cannot be undone.
    with get_context("fork").Pool(workers, maxtasksperchild=1) as pool:
        base = dict(zip(files, pool.starmap(run, [(x, None) for x in files], 1), strict=True))

        def cell(change: Change, row_name: str | None = None) -> str:
            due = [x for x in files if row_name is None or row_name in base[x][1]]
            runs = pool.starmap(run, [(path, change) for path in due], 1)
            return _cell(
                {x: t / base[x][0] for x, (t, _) in zip(due, runs, strict=True)}, len(files)
            )

        mean = statistics.geometric_mean(seconds for seconds, _ in base.values())
        click.echo(
            f"Unchanged: {mean:.2f} s\n\n| Change | Dropped | Halved | Doubled |\n|---|---|---|---|"
        )
        for name in constants:
            cells = [cell(partial(scale_constant, name, factor)) for factor in (0.5, 2)]
            click.echo(f"| `{name}` | | {' | '.join(cells)} |")
        for row in () if constants else catalog.rows_for(question, "auto"):
            if re.search(pattern, row.method):
                cells = [
                    cell(partial(scale_share, row, factor), row.name) for factor in (0, 0.5, 2)
                ]
                click.echo(f"| `{row.method}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
