"""The cactus plot of a batch: how many files are done within each time."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bpe.batches.table import Row
from bpe_core.wording import amount
from bpe_core.writing.output import open_output

# The table's resolution. A logarithmic axis has no place for 0.
_LEAST_SECONDS = 0.001


def cactus(rows: Sequence[Row]) -> Figure:
    times = sorted(
        max(float(row["seconds"]), _LEAST_SECONDS) for row in rows if row["status"] == "ok"
    )
    figure = Figure(figsize=(7, 4.5), dpi=150, layout="constrained")
    axes = figure.subplots()
    axes.plot(range(1, len(times) + 1), times, marker=".")
    axes.set(title=f"{len(times):,} of {amount(len(rows), 'file')} done", xlim=(0, len(rows) + 1))
    axes.set(xlabel="files, quickest first", ylabel="seconds per file")
    axes.set_yscale("log" if times else "linear")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    return figure


def write_cactus(rows: Sequence[Row], path: Path) -> None:
    with open_output(path) as file:
        cactus(rows).savefig(file, format="png")
