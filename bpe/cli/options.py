"""The options that several commands have."""

import click

from bpe.cli.session import PATH, list_option, with_options
from counter.catalog import ENGINES, ENTAILMENTS
from counter.estimates.guarantee import DEFAULT_DELTA, DEFAULT_EPSILON
from preproc.options import DEFAULT_MAX_RESOLVENTS, MAX_EFFORT, PRESETS

cluster_option = click.option(
    "--cluster", metavar="ADDRESS", help="Work on the Dask cluster whose scheduler is here."
)
output_option = click.option(
    "-o", "path", type=PATH, metavar="OUT", default="-", help="Write the result to this file."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
preset_option = click.option(
    "--preset",
    type=click.Choice(PRESETS),
    metavar="NAME",
    default="default",
    help="'paper' runs the published B+E algorithms and nothing else.",
)
max_conflicts_option = click.option(
    "--max-conflicts",
    type=click.IntRange(0),
    metavar="N",
    help="Bound on clauses learnt per definability check; 0 is no bound.",
)
max_resolvents_option = click.option(
    "--max-resolvents",
    type=click.IntRange(0),
    metavar="N",
    default=DEFAULT_MAX_RESOLVENTS,
    help=f"Postpone a variable with more resolvents than this [{DEFAULT_MAX_RESOLVENTS}].",
)
effort_option = click.option(
    "--effort",
    type=click.FloatRange(0, MAX_EFFORT, min_open=True),
    metavar="N",
    default=1,
    help="Scale the work that preprocessing may do [1].",
)
assume_option = list_option(
    "--assume",
    "L,L,...",
    "Take these literals as true: numbers, names or patterns, with - for not.",
    unset="",
)
no_preprocess_option = click.option(
    "--no-preprocess", is_flag=True, help="Hand the input to the search as it is."
)
numbers_option = click.option(
    "--numbers", is_flag=True, help="Print numbers even if the variables have names."
)
seed_option = click.option(
    "--seed", type=click.IntRange(0), metavar="S", help="Make the random choices repeatable."
)
variables_option = click.option(
    "--variables",
    type=click.IntRange(0),
    metavar="N",
    help="How many there are, if IN is a .nnf file of d4.",
)
engine_option = click.option(
    "--engine",
    type=click.Choice(ENGINES),
    metavar="NAME",
    default="auto",
    help=f"The search to use: {', '.join(ENGINES)} [auto].",
)
_ESTIMATE = (
    click.option("--approx", is_flag=True, help="Accept an estimate if it comes before the count."),
    click.option(
        "--epsilon",
        type=float,
        metavar="E",
        default=DEFAULT_EPSILON,
        help=f"It is within a factor 1 + E of the count [{DEFAULT_EPSILON}].",
    ),
    click.option(
        "--delta",
        type=float,
        metavar="D",
        default=DEFAULT_DELTA,
        help=f"It misses that factor with probability at most D [{DEFAULT_DELTA}].",
    ),
    seed_option,
)
estimate_options = with_options(_ESTIMATE)
_SEARCH = (
    assume_option,
    engine_option,
    no_preprocess_option,
    click.option(
        "--entailment",
        type=click.Choice(ENTAILMENTS),
        metavar="TEST",
        help=f"chrono: what closes a cube early: {', '.join(ENTAILMENTS)} [polynomial].",
    ),
    click.option("--primal-only", is_flag=True, help="dual: do not search the negation."),
    click.option("--blocking", is_flag=True, help="dual: blocking clauses; implies primal-only."),
    click.option("--trace", is_flag=True, help="dual, chrono: print each rule on standard error."),
    click.option("--shrink/--no-shrink", default=True, help="cubes: shrink each model [yes]."),
)
search_options = with_options(_SEARCH)
