"""Plots a saved benchmark: times as a cactus, or sizes as a scatter. Needs the extra `plot`."""

from pathlib import Path

import click
from matplotlib.figure import Figure

from scripts.benchmark import records
from scripts.benchmark.tables import Result

_LABELS = {
    "ganak": "Ganak",
    "tididi": "TiDiDi",
    "bpe+": "bpe preprocess",
    "vitri+": "Vitri with Arjun",
}


def cactus(results: list[Result], tools: list[str]) -> Figure:
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    for tool in tools:
        times = sorted(result.runs[tool].seconds for result in results if result.solved(tool))
        axes.plot(range(1, len(times) + 1), times, ".-", label=_LABELS.get(tool, tool))
    axes.set(xlabel="files solved", ylabel="seconds per file")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def scatter(results: list[Result], tools: list[str]) -> Figure:
    figure = Figure(figsize=(7.6, 3.8), layout="constrained")
    both = [result for result in results if all(map(result.solved, tools))]
    for axes, field in zip(figure.subplots(1, 2), ("variables", "literals"), strict=True):
        ours, theirs = ([getattr(r.runs[tool], field) + 10 for r in both] for tool in tools)
        axes.loglog(theirs, ours, ".", alpha=0.7)
        axes.axline((10, 10), (100, 100), color="grey", linewidth=0.8)
        y_label, x_label = (_LABELS.get(tool, tool) for tool in tools)
        axes.set(title=f"{field} left, plus 10", xlabel=x_label, ylabel=y_label)
    return figure


@click.command(help=__doc__)
@click.argument("saved", type=click.Path(exists=True, path_type=Path))
@click.argument("picture", type=click.Path(path_type=Path))
@click.option(
    "--tools",
    "listed",
    default="bpe,ganak",
    show_default=True,
    help="Counters, or two preprocessors.",
)
def main(saved: Path, picture: Path, listed: str) -> None:
    tools = listed.split(",")
    draw = scatter if tools[0].endswith("+") else cactus
    draw(records.load(saved), tools).savefig(picture, dpi=100)


if __name__ == "__main__":
    main()
