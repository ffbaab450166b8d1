"""Each pass alone, and random sequences of them, against brute force."""

from functools import partial
from random import Random

import pytest

from bpe import Budget
from bpe_core.residual import Residual
from preproc import backbone, bipartition, elimination, equivalences, gates, padoa, simplification
from preproc.options import Options
from scripts.random_problems import TASKS, random_problem
from tests.support import assert_sound


def local_tests(residual, budget):
    padoa.define_locally(residual, bipartition.undecided_by_occurrence(residual), budget)


def after(first, second):
    """A pass that has nothing to do until another has run."""

    def both(residual, budget):
        first(residual, budget)
        second(residual, budget)

    return both


def eliminate(**rules):
    return partial(elimination.eliminate, options=Options(), **rules)


PUBLISHED_B = partial(bipartition.published_bipartition, options=Options())
PASSES = {
    "subsume": simplification.subsume,
    "probe": simplification.probe,
    "vivify": simplification.vivify,
    "vivify shortening": partial(simplification.vivify, prefer_shortening=True),
    "equivalences": equivalences.merge_equivalences,
    "backbone": backbone.fix_backbone,
    "gates": gates.define_by_gates,
    "local Padoa": local_tests,
    "global Padoa": partial(bipartition.bipartition, options=Options()),
    "Padoa giving up": partial(bipartition.bipartition, options=Options(max_conflicts=1)),
    "published B": PUBLISHED_B,
    "published E": after(
        PUBLISHED_B, partial(elimination.published_elimination, options=Options())
    ),
    "eliminate": after(gates.define_by_gates, eliminate()),
    "eliminate growing": after(
        PUBLISHED_B, eliminate(literal_growth=99, clause_growth=9, simplify_occurrences=True)
    ),
    "blocked": elimination.remove_blocked,
    "hidden components": after(backbone.fix_backbone, elimination.drop_hidden_components),
}
FOR_HIDDEN_VARIABLES = {"blocked"}


def state(residual):
    return sorted(map(sorted, residual.clauses)), residual.roles.tolist()


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("name", PASSES)
def test_pass_alone_keeps_the_count(name, task):
    changed = 0
    for seed in range(80):
        residual = Residual(random_problem(seed, task), Budget())
        before = state(residual)
        PASSES[name](residual, Budget())
        assert_sound(residual)
        changed += state(residual) != before
    assert changed or (name in FOR_HIDDEN_VARIABLES and not task.startswith("p"))


@pytest.mark.parametrize("task", TASKS)
def test_passes_in_any_order_keep_the_count(task):
    for seed in range(1000, 1150):
        residual = Residual(random_problem(seed, task, 13), Budget())
        for name in Random(seed).choices(list(PASSES), k=6):
            PASSES[name](residual, Budget())
        assert_sound(residual)
