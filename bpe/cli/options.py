"""The options that several commands have."""

import click

from bpe.cli.session import list_option, with_options
from counter.catalog import ENGINES
from counter.estimates.guarantee import DEFAULT_DELTA, DEFAULT_EPSILON
from counter.options import ENTAILMENTS
from preproc.options import DEFAULT_MAX_RESOLVENTS, MAX_EFFORT, PRESETS

cluster_option = click.option(
    "--cluster", metavar="ADDRESS", help="Work on the Dask cluster whose scheduler is here."
)
output_option = click.option("-o", "path", metavar="OUT", default="-", help="Write here.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
preset_option = click.option(
    "--preset",
    type=click.Choice(PRESETS),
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
assume_option = list_option("--assume", "L,L,...", "Take these literals as true.", unset="")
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
    "--variables", type=click.IntRange(0), metavar="N", help="The total, for a .nnf file of d4."
)
_ESTIMATE = (
    click.option("--approx", is_flag=True, help="Accept an estimate if it comes before the count."),
    click.option(
        "--epsilon",
        type=float,
        metavar="E",
        default=DEFAULT_EPSILON,
        help=f"The estimate is within a factor 1 + E [{DEFAULT_EPSILON}]...",
    ),
    click.option(
        "--delta",
        type=float,
        metavar="D",
        default=DEFAULT_DELTA,
        help=f"...with probability at least 1 - D [{DEFAULT_DELTA}].",
    ),
    seed_option,
)
estimate_options = with_options(_ESTIMATE)
_SEARCH = (
    assume_option,
    click.option("--engine", type=click.Choice(ENGINES), default="auto", help="The search to use."),
    no_preprocess_option,
    click.option(
        "--entailment",
        type=click.Choice(ENTAILMENTS),
        help="chrono: the test that closes a cube early [polynomial].",
    ),
    click.option("--primal-only", is_flag=True, help="dual: do not search the negation."),
    click.option("--blocking", is_flag=True, help="dual: blocking clauses; implies primal-only."),
    click.option("--trace", is_flag=True, help="dual, chrono: print each rule on standard error."),
    click.option("--shrink/--no-shrink", default=True, help="cubes: shrink each model [yes]."),
)
search_options = with_options(_SEARCH)
