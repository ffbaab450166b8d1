"""The order of the passes. Every pass leaves a residual with the problem's count.

Autarkies are not among them, as they find nothing in what these leave of the competition's files.
The passes take turns, since CaDiCaL in a second process gains little.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from preproc import effort
from preproc.addition import add_variables
from preproc.backbone import fix_backbone
from preproc.bipartition import bipartition, published_bipartition
from preproc.elimination import (
    drop_hidden_components,
    eliminate,
    published_elimination,
    remove_blocked,
)
from preproc.equivalences import merge_equivalences
from preproc.gates import define_by_gates
from preproc.options import Options
from preproc.padoa import define_hidden
from preproc.parities import eliminate_parities
from preproc.passes import Pass, run_passes
from preproc.simplification import probe, subsume, vivify
from preproc.tightening import sweep
from preproc.trials import trials


class Pipeline(NamedTuple):
    """The passes of a preset. B and E are the algorithms of the paper."""

    # What needs no SAT solver. Cheap outputs go now, so that the rest is tested on less.
    simplify: Sequence[Pass]
    b: Sequence[Pass]
    e: Sequence[Pass]
    # The last stage, by what is to become of the formula.
    for_other_counters: Sequence[Pass] = ()
    for_our_engines: Sequence[Pass] = ()
    # After either, unless the numbering must stay.
    adding: Sequence[Pass] = ()


def _paper(options: Options) -> Pipeline:
    """Algorithm 1."""
    return Pipeline(
        simplify=[],
        b=[partial(published_bipartition, options=options)],
        e=[partial(published_elimination, options=options)],
    )


def _default(options: Options) -> Pipeline:
    resolve, try_growth = partial(eliminate, options=options), partial(trials, options=options)
    return Pipeline(
        simplify=[
            *(eliminate_parities, merge_equivalences, subsume, probe, merge_equivalences),
            *(define_by_gates, remove_blocked, resolve),
            partial(eliminate_parities, defines_all=True),
        ],
        b=[
            *(fix_backbone, drop_hidden_components, probe, sweep, merge_equivalences),
            *(partial(vivify, prefer_shortening=True), partial(bipartition, options=options)),
        ],
        e=[
            *(remove_blocked, partial(resolve, literal_growth=1, simplify_occurrences=True)),
            *(drop_hidden_components, vivify, define_by_gates),
        ],
        for_other_counters=[partial(try_growth, literals=effort.TRIAL_LITERALS)],
        for_our_engines=[
            partial(try_growth, literals=effort.TRIAL_LITERALS_FOR_COUNTING),
            define_hidden,
        ],
        adding=[add_variables],
    )


def _pipeline(options: Options) -> Pipeline:
    return {"paper": _paper, "default": _default}[options.preset](options)


def find_support(residual: Residual, options: Options, budget: Budget) -> None:
    passes = _pipeline(options)
    _run((*passes.simplify, *passes.b), residual, options, budget)


def reduce(
    residual: Residual,
    options: Options,
    budget: Budget,
    may_add_variables: bool = False,
    lent: Sequence[Pass] = (),
) -> None:
    """It may be stopped at any point. The passes that are `lent` to it follow the backbone.

    There they find the clauses that say "at most one" still whole.
    """
    passes = _pipeline(options)
    last = [*passes.for_other_counters, *(passes.adding if may_add_variables else ())]
    backbone, *rest = passes.b
    _run((*passes.simplify, backbone, *lent, *rest, *passes.e, *last), residual, options, budget)


def stages(options: Options) -> list[Sequence[Pass]]:
    """Of rising cost, for our engines to try what each of them leaves."""
    passes = _pipeline(options)
    return list(filter(None, (passes.simplify, [*passes.b, *passes.e], passes.for_our_engines)))


def adding(options: Options) -> Sequence[Pass]:
    """What may follow the stages. It only adds defined variables."""
    return _pipeline(options).adding


def _run(passes: Iterable[Pass], residual: Residual, options: Options, budget: Budget) -> None:
    for _ in run_passes(passes, residual, budget.with_effort(options.effort)):
        pass
