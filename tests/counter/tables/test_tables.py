"""Walks along any tree, on every kind of number."""

import math
from fractions import Fraction
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.runtime import vectors
from counter.decomposition import Decomposition
from counter.options import SearchOptions
from counter.parts import Part
from counter.tables import _native
from counter.tables.contraction import contraction_for
from counter.tables.engine import Tables
from counter.tables.network import Network
from counter.tables.walks import Walks
from preproc.gates import define_by_gates
from scripts.generators import narrow
from scripts.generators.encodings import band
from scripts.generators.random_problems import TASKS, random_problem
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force
from tests.support import to_end

WEIGHTED = ("wmc", "pwmc")


def tree(depths):
    return Decomposition(1, lambda: depths)


def truth(problem):
    return brute_force.count(problem), bool(brute_force.models(problem))


def any_plan(problem, seed):
    """Recovered or not, in a random order, and perhaps annealed and sliced."""
    rng, budget = Random(seed), bpe.Budget(jobs=1)
    residual = Residual(problem, budget)
    if rng.random() < 0.5:
        define_by_gates(residual, budget)
    network = Network.of(residual, rng.choice((None, 1)), budget)
    nodes = rng.sample(range(len(network.hidden)), len(network.hidden))
    order = sorted(nodes, key=lambda node: not network.hidden[node])
    built, _ = network.model.tree(order, budget.poll)
    built, _ = built.annealed(1, rng.choice((0, 5000)), seed, budget.poll)
    for _ in range(rng.choice((0, 0, 1, 3))):
        built = built.sliced() or built
    return network, contraction_for(network, built, True, 0, budget)


def walk(network, plan, digits=math.inf, **changes):
    walks = Walks(network, plan._replace(**changes), -digits * math.log2(10), bpe.Budget())
    while (tally := walks.go_on(1)) is None:
        if walks.lacks_digits:
            return walk(network, plan.exactly())
    return tally


def exact_walks(network, plan):
    exact = {"numbers": "residues", "exact_numbers": "residues"}
    yield walk(network, plan, lanes=1, **exact)
    yield walk(network, plan, lanes=_native.num_lanes(vectors.widest_allowed()), **exact)
    if not network.is_complex:
        yield walk(network, plan, numbers="big integers", exact_numbers="big integers")
        yield walk(network, plan, numbers="floats", exact_numbers="residues")


def assert_close(found, expected, digits):
    assert found[1] == expected[1]
    assert abs(found[0] - expected[0]) * 10**digits <= abs(expected[0])


@pytest.mark.parametrize("task", TASKS)
def test_exact_walks_match_brute_force(task, vector_path):
    for seed in range(120):
        problem = random_problem(seed, task, 14, extreme_weights=seed % 4 == 0)
        assert set(exact_walks(*any_plan(problem, seed))) == {truth(problem)}, seed


def test_fraction_done_does_not_start_again_after_the_walk_on_floats():
    class Fractions(bpe.Progress):
        def advance(self, share):
            seen.append(share)

    seen = []
    weights = {x: Fraction(abs(x) + 10**30, 10**31 + x) for x in range(-14, 15) if x}
    network, plan = any_plan(uniform_cnf(14, 20).with_weights(weights), 0)
    plan = contraction_for(network, plan.tree.sliced(), True, 0, bpe.Budget(jobs=1))
    plan = plan._replace(numbers="residues", exact_numbers="residues", lanes=1)
    walks = Walks(network, plan, -math.inf, bpe.Budget(progress=Fractions()))
    while walks.go_on(1) is None:
        pass
    rising = [share for share in seen if share]
    assert (len(rising) > 10, rising) == (True, sorted(rising))


@pytest.mark.parametrize("task", WEIGHTED)
def test_complex_walks_match_brute_force(task, vector_path):
    for seed in range(80):
        problem = random_problem(seed, task, complex_weights=True, extreme_weights=seed % 4 == 0)
        assert set(exact_walks(*any_plan(problem, seed))) == {truth(problem)}, seed


@pytest.mark.parametrize("task", WEIGHTED)
@pytest.mark.parametrize("is_extreme", [False, True])
def test_floats_give_the_digits_that_are_asked_for(task, is_extreme, vector_path):
    rounded = 0
    for seed in range(100):
        problem = random_problem(seed, task, 14, extreme_weights=is_extreme)
        found = walk(*any_plan(problem, seed), digits=23, numbers="floats")
        assert_close(found, truth(problem), 23)
        rounded += found != truth(problem)
    assert rounded > 10


@pytest.mark.parametrize("task", WEIGHTED)
def test_large_tables_agree_with_the_search(task, vector_path):
    """They have many blocks, and sums of many rounds."""
    for seed in range(4):
        rng = Random(seed)
        weights = {x: Fraction(rng.randint(1, 10**9), 10**9) for x in range(-18, 19) if x}
        show = range(1, 15) if "p" in task else None
        problem = bpe.Problem(uniform_cnf(18, 25 + seed).clauses, 18, show=show, weights=weights)
        expected = bpe.count(problem, engine="components").value, True
        network, plan = any_plan(problem, seed)
        assert walk(network, plan, numbers="residues", exact_numbers="residues") == expected
        assert_close(walk(network, plan, digits=20, numbers="floats"), expected, 20)


def test_floats_keep_entries_that_are_far_apart(vector_path):
    """The heavy half of each table meets a 0 at the very end."""
    weights = {v: Fraction(1, 10**300) for v in range(1, 41)} | {-41: 0, 41: 1}
    weights |= {-v: 3 for v in range(1, 41)}
    problem = bpe.Problem(([v, -v - 1] for v in range(1, 41)), weights=weights)
    budget = bpe.Budget(jobs=1)
    network = Network.of(Residual(problem, budget), None, budget)
    plan = contraction_for(
        network, network.model.tree(list(range(41)), budget.poll)[0], False, 0, budget
    )
    found = walk(network, plan, digits=23, numbers="floats")
    assert found.value != Fraction(1, 10**12000)
    assert_close(found, (Fraction(1, 10**12000), True), 23)


@pytest.mark.parametrize("jobs", [1, 2])
def test_tables_rebuild_a_long_negative_count_from_its_residues(jobs):
    weight = Fraction(-(10**20) - 1, 7)
    chain = bpe.Problem(
        [[-v, v + 1] for v in range(1, 41)], weights=dict.fromkeys(range(1, 42), weight)
    )
    result = bpe.count(chain, engine="tables", preprocess=False, jobs=jobs)
    assert (result.value, result.engine) == (sum(weight**k for k in range(42)), "tables")


class Cramped(bpe.Budget):
    def spare_bytes(self):
        return 400_000


@pytest.mark.parametrize("jobs", [1, 3])
def test_tables_that_do_not_fit_are_sliced(jobs):
    problem, budget = uniform_cnf(36, 60), Cramped(jobs=jobs)
    network = Network.of(Residual(problem, budget), None, budget)
    whole, _ = network.model.tree(list(range(len(network.hidden)))[::-1], budget.poll)
    whole, _ = whole.annealed(0.3, 10**6, 0, budget.poll)
    plan = contraction_for(network, whole, True, 10**5, budget)
    assert jobs * plan.peak_bytes < budget.spare_bytes() < 24 * whole.peak
    assert walk(network, plan).value == bpe.count(problem, engine="components").value


def test_dear_plan_gives_way_to_a_cheaper_one():
    budget = bpe.Budget(jobs=1)
    rng = Random(0)
    residual = Residual(uniform_cnf(60, 60), budget)
    depths = rng.sample(range(1, 61), residual.num_variables)
    tables = Tables(Part(residual, trees=[tree(depths)]), SearchOptions(), budget)
    tables.step(1)
    at_first = tables.remaining()
    tables.step(10_000_000)
    assert tables.remaining() < at_first / 4


def test_tables_plan_anew_when_floats_cancel(monkeypatch):
    monkeypatch.setattr("counter.tables.contraction.FIRST_SLICE", 0)
    notes, progress, clauses = [], bpe.Progress(), uniform_cnf(60, 60).clauses
    progress.note = notes.append
    # Variable 61 all but cancels the count.
    weights = {61: 1 + Fraction(1, 10**40), -61: -1}
    weights |= {v: Fraction(v, 7) for v in range(1, 61)}
    tie = [[61, 1, 62], [61, -1, -62], [-61, 1, -62], [-61, -1, 62]]
    problem, budget = bpe.Problem([*clauses, *tie], weights=weights), bpe.Budget(progress=progress)
    found = bpe.count(problem, digits=15, engine="tables", preprocess=False, budget=budget)
    assert any("too few digits" in note for note in notes)
    assert_close((found.value, True), (bpe.count(problem, engine="components").value, True), 15)


def test_tables_wait_for_a_narrow_tree_and_then_know_their_cost():
    budget = bpe.Budget(jobs=1)
    part = Part(Residual(band(300, 4)[0], budget))
    tables = Tables(part, SearchOptions(), budget)
    assert tables.remaining() == math.inf
    part.trees.append(tree(list(range(1, 301))))
    assert (tables.remaining(), tables.step(1)) == (None, None)
    foreseen = budget.spent + tables.remaining()
    assert to_end(tables).value == band(300, 4)[1]
    assert budget.spent == pytest.approx(foreseen, rel=0.2)


def test_tables_alone_refuse_a_wide_formula():
    with pytest.raises(bpe.InputError, match="width"):
        bpe.count(uniform_cnf(200, 500), engine="tables", preprocess=False)


@pytest.mark.parametrize(("digits", "numbers"), [(None, "big integers"), (15, "floats")])
def test_long_chain_takes_one_walk(digits, numbers):
    notes, progress = [], bpe.Progress()
    progress.note = notes.append
    problem = narrow.generate("chain", 5000, "weighted")
    budget = bpe.Budget(jobs=1, progress=progress)
    found = bpe.count(problem, digits=digits, engine="tables", preprocess=False, budget=budget)
    assert any(numbers in note for note in notes)
    assert_close((found.value, True), (bpe.count(problem, engine="diagrams").value, True), 15)
