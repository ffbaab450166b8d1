"""Each pass alone, and random sequences of them, against brute force."""

from functools import partial
from random import Random

import pytest

from bpe import Budget, Problem
from bpe_core.residual import Residual
from bpe_core.sat import StrongSolver
from preproc import (
    backbone,
    bipartition,
    elimination,
    equivalences,
    gates,
    listing,
    padoa,
    simplification,
    tightening,
)
from preproc.options import Options
from scripts.generators.gates import TseitinBuilder
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import assert_sound, run_pass


def local_tests(residual, budget):
    return padoa.define_locally(residual, bipartition.undecided_by_occurrence(residual), budget)


def strong_tests(residual, budget):
    candidates = bipartition.undecided_by_occurrence(residual)
    return padoa.define_globally(residual, candidates, budget, None, kind=StrongSolver)


def list_all(residual, budget):
    return listing.settle_by_listing(residual, budget, ~residual.mask(()))


def prove_satisfiable(residual, budget):
    if brute_force.models(residual.problem):
        residual.satisfiable = True


def after(first, second):
    """A pass that has nothing to do until another has run."""

    def both(residual, budget):
        run_pass(first, residual, budget)
        run_pass(second, residual, budget)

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
        PUBLISHED_B, eliminate(literal_growth=9, clause_growth=9, simplify_occurrences=True)
    ),
    "sweep": after(prove_satisfiable, tightening.sweep),
    "shorten and sparsify": after(prove_satisfiable, tightening.shorten_and_sparsify),
    "listing": list_all,
    "strong Padoa": strong_tests,
    "tabulate": after(PUBLISHED_B, elimination.tabulate),
    "reopen": after(
        after(PUBLISHED_B, bipartition.reopen), partial(gates.define_by_gates, rarest_outputs=True)
    ),
    "hidden Padoa": padoa.define_hidden,
    "blocked": elimination.remove_blocked,
    "hidden components": after(backbone.fix_backbone, elimination.drop_hidden_components),
}
FOR_HIDDEN_VARIABLES = {"blocked", "hidden Padoa"}


def state(residual):
    return sorted(map(sorted, residual.clauses)), residual.roles.tolist()


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("name", PASSES)
def test_pass_alone_keeps_the_count(name, task):
    changed = 0
    for seed in range(80):
        residual = Residual(random_problem(seed, task), Budget())
        before = state(residual)
        run_pass(PASSES[name], residual, Budget())
        assert_sound(residual)
        changed += state(residual) != before
    assert changed or (name in FOR_HIDDEN_VARIABLES and not task.startswith("p"))


@pytest.mark.parametrize("task", TASKS)
def test_passes_in_any_order_keep_the_count(task):
    for seed in range(1000, 1150):
        residual = Residual(random_problem(seed, task, 13), Budget())
        for name in Random(seed).choices(list(PASSES), k=6):
            run_pass(PASSES[name], residual, Budget())
        assert_sound(residual)


def test_shortened_and_sparsified_formula_has_nothing_to_spare():
    for seed in range(60):
        residual = Residual(random_problem(seed, "mc", 9), Budget())
        for step in (backbone.fix_backbone, *[tightening.shorten_and_sparsify] * 2):
            run_pass(step, residual, Budget())
        clauses, total = list(residual.clauses), residual.num_variables
        models = brute_force.models(Problem(clauses, total))
        for index, clause in enumerate(clauses):
            shorter = [[[other for other in clause if other != literal]] for literal in clause]
            for change in ([], *shorter):
                changed = Problem(clauses[:index] + change + clauses[index + 1 :], total)
                assert brute_force.models(changed) != models, seed


def test_sweeping_merges_two_different_circuits_for_one_function():
    circuit = TseitinBuilder()
    a, b, c = (circuit.variable() for _ in range(3))
    one, other = circuit.xor(circuit.xor(a, b), c), circuit.xor(a, circuit.xor(b, c))
    residual = Residual(Problem(circuit.clauses), Budget())
    for step in (prove_satisfiable, tightening.sweep, equivalences.merge_equivalences):
        run_pass(step, residual, Budget())
    assert len({one, other} & set(residual.originals.tolist())) == 1
