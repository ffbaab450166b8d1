"""Each method alone gives the marginals, samples, heaviest models and circuits of brute force."""

import pickle
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import bpe
from bpe.api.printing.marginals import marginal_texts
from bpe.plans import marginals
from bpe.plans.counting import count_in_turns
from counter.catalog import On
from counter.diagrams.gates import GateByGate
from counter.disjoint import engines
from counter.dnnf import answers
from counter.simulation.engine import Simulation
from counter.tables import contraction, engine
from scripts.generators import colourings, linear, networks
from scripts.generators.fault_trees import fault_tree
from scripts.generators.random_problems import TASKS, random_problem, shuffled
from scripts.generators.uniform_cnf import uniform_cnf
from scripts.oracles import brute_force, chi_square
from scripts.oracles.nnf_check import circuit_models
from tests.bpe.api.test_compile import assert_answers, text_of
from tests.made_up_methods import change_rows

# By the class and the formula of their rows.
METHODS = {
    "search": ("Recording", On.LATEST),
    "tables": ("Tables", On.LATEST),
    "network": ("NetworkTables", On.INPUT),
    "elimination": ("Diagrams", On.PLAIN),
    "gates": ("GateByGate", On.INPUT),
    "sweep": ("Sweep", On.INPUT),
    "simulation": ("Simulation", On.INPUT),
    "domains": ("Domains", On.INPUT),
    "dual": ("Dual", On.INPUT),
    "cubes": ("Cubes", On.LATEST),
    "parities": ("by_parities", On.LATEST),
    "groups": ("Groups", On.INPUT),
    "assumptions": ("Assumptions", On.INPUT),
    "any models": ("any_models", On.LATEST),
}
ENGINES = list(METHODS)[:10]


@pytest.fixture
def only(monkeypatch):
    """Leaves one row in each plan. A call then ends with `MemoryLimitError` if that declines."""
    monkeypatch.setattr(GateByGate, "least_variables", 0)
    monkeypatch.setattr(Simulation, "least_variables", 0)
    monkeypatch.setattr(GateByGate, "most_constraints", 1)
    monkeypatch.setattr(engines, "FEW_VARIABLES", 0)
    monkeypatch.setattr("counter.gates.Gates.look_like_circuit", True)
    monkeypatch.setattr(engine, "_MOST_NODES", 1)
    monkeypatch.setattr("bpe.plans.marginals._LEAST_GONE", -1)
    monkeypatch.setattr("bpe.plans.marginals._FIRST_GROUP", 2)

    def choose(method):
        helpers = {"tables": ["greedy decomposition"], "groups": ["components"]}.get(method, [])

        def change(row):
            is_chosen = (row.method.partition(":")[2], row.on) == METHODS[method]
            if is_chosen or row.name in ("preprocessing", *helpers):
                # The search serves the groups, but must not answer before them.
                return row._replace(wait=10**12 * (row.name in helpers and method == "groups"))
            return row._replace(questions={"count", "text"}.intersection(row.questions))

        change_rows(monkeypatch, change)

    return choose


def by_search(problem):
    """A circuit that owes nothing to the method under test."""
    with pytest.MonkeyPatch.context() as patch:
        change_rows(patch, lambda row: row.name in ("components", "preprocessing") and row)
        return bpe.compile(problem, decision_dnnf=True)


def reloaded(compiled):
    """Loading checks that it is smooth and decomposable."""
    return pickle.loads(pickle.dumps(compiled))


def problems(task, total, positive=True):
    """With whether to preprocess them."""
    for seed in range(total):
        yield random_problem(seed, task, 11, positive_weights=positive), seed % 3 == 0


def structured(total):
    """Networks in each encoding, and fault trees."""
    for seed in range(total):
        rng = Random(seed)
        yield shuffled(fault_tree(rng, 7, shared=0.4, negated=0.2), rng)
        encoding = networks.ENCODINGS[seed % len(networks.ENCODINGS)]
        problem = networks.encode(networks.random_network(rng, 3, most_states=3), encoding)
        yield shuffled(problem.assuming([rng.choice((1, -2, 4))]), rng)


def marginals_by_brute_force(problem):
    weights, shown = brute_force.distribution(problem), brute_force.shown_variables(problem)
    total = sum(weights.values())
    true = {v: sum(w for row, w in weights.items() if row >> (v - 1) & 1) for v in shown}
    return {v: Fraction(true[v]) / total for v in shown} if total else None


def assert_marginals(problem, expected, **options):
    if expected is None:
        with pytest.raises(bpe.InputError, match="count is 0"):
            bpe.marginals(problem, jobs=1, **options)
        return
    assert bpe.marginals(problem, jobs=1, **options) == expected
    rounded = bpe.marginals(problem, digits=17, jobs=1, **options)
    assert marginal_texts(rounded, False) == marginal_texts(expected, False)


def assert_best(problem, total, **options):
    weights = {row: w * problem.multiplier for row, w in brute_force.distribution(problem).items()}
    if not weights:
        with pytest.raises(bpe.InputError, match="no model"):
            bpe.best(problem, total, jobs=1, **options)
        return
    found = bpe.best(problem, total, jobs=1, **options)
    assert [best.weight for best in found] == sorted(weights.values(), reverse=True)[:total]
    rows = {brute_force.as_row(best.model): best.weight for best in found}
    assert len(rows) == len(found)
    assert rows.items() <= weights.items()


def assert_samples(problem, seed, total=600, **options):
    if brute_force.count(problem):
        samples = bpe.sample(problem, total, seed=seed, **options)
        assert chi_square.fits(map(brute_force.as_row, samples), brute_force.distribution(problem))


def answered(check, cases):
    """How many of the cases the method has not declined."""
    total = 0
    for case in cases:
        with suppress(bpe.MemoryLimitError):
            check(*case)
            total += 1
    return total


def tasks_of(method):
    projected = ("pmc", "pwmc")
    return {"cubes": projected, "sweep": projected, "any models": ("mc", "pmc")}.get(method, TASKS)


def pairs(methods):
    return [(method, task) for method in methods for task in tasks_of(method)]


@pytest.mark.parametrize(
    ("method", "task"),
    pairs([*ENGINES, "groups", "assumptions"]),
)
def test_marginals(only, method, task):
    only(method)

    def check(problem, preprocess):
        expected = marginals_by_brute_force(problem)
        assert_marginals(problem, expected, preprocess=preprocess or method == "groups")

    total = 5 if method == "assumptions" else 12
    assert answered(check, [*problems(task, total), *problems(task, total, False)]) >= min(total, 7)


@pytest.mark.parametrize(("method", "task"), pairs([*ENGINES, "any models"]))
def test_best(only, method, task):
    only(method)

    def check(problem, preprocess):
        assert_best(problem, 7, preprocess=preprocess)

    assert answered(check, problems(task, 20)) >= 12


@pytest.mark.parametrize(("method", "task"), pairs(ENGINES))
def test_samples(only, monkeypatch, method, task):
    only(method)

    def check(seed, case):
        monkeypatch.setattr(answers, "_MARGIN", seed % 2)
        assert_samples(case[0], seed, preprocess=case[1])

    assert answered(check, enumerate(problems(task, 10))) >= 6


@pytest.mark.parametrize(("method", "task"), pairs(ENGINES))
def test_circuits(only, method, task):
    only(method)

    def check(seed, case):
        (problem, preprocess), rng = case, Random(seed)
        protect = brute_force.shown_variables(problem)[1:3] if seed % 2 else None
        compiled = bpe.compile(problem, protect=protect, preprocess=preprocess)
        assert_answers(reloaded(compiled), problem, rng)
        if protect is None:
            written = circuit_models(text_of(compiled), compiled.variables)
            assert written == brute_force.models(problem)

    assert answered(check, enumerate(problems(task, 24, False))) >= 12


@pytest.mark.parametrize("method", ["network", "tables", "elimination", "gates", "simulation"])
def test_circuits_of_structures(only, method):
    only(method)

    def check(seed, problem):
        compiled = reloaded(bpe.compile(problem, protect=[2] if seed % 4 < 2 else None))
        expected = by_search(problem)
        assert compiled.count().value == expected.count().value
        if expected.count().value:
            assert compiled.marginals() == expected.marginals(columns=compiled.variables)

    assert answered(check, enumerate(structured(16))) >= 8


@pytest.mark.parametrize("method", ["network", "gates", "simulation"])
def test_structures_agree_with_the_circuit(only, monkeypatch, method):
    only(method)
    for seed, problem in enumerate(structured(12)):
        circuit = by_search(problem)
        if not circuit.count().value:
            continue
        expected = circuit.marginals()
        assert_marginals(problem, expected)
        columns = Random(seed).sample(list(expected), 3)
        assert_marginals(problem, {v: expected[v] for v in columns}, columns=columns)
        found = bpe.best(problem, 6)
        assert [best.weight for best in found] == [best.weight for best in circuit.best(6)]
        assert all(circuit.count(assume=best.model).value == best.weight for best in found)
        monkeypatch.setattr(answers, "_MARGIN", seed % 3 == 0)
        rows = Counter(map(tuple, bpe.sample(problem, 400, seed=seed, columns=columns)))
        cells = [
            (a, b, c)
            for a, b, c in np.array(np.meshgrid(*[(v, -v) for v in columns]))
            .reshape(3, -1)
            .T.tolist()
        ]
        weights = {cell: circuit.count(assume=cell).value for cell in cells}
        assert chi_square.fits(rows.elements(), weights), seed


@pytest.mark.parametrize("task", TASKS)
def test_tables_in_slices(only, monkeypatch, task):
    only("tables")
    sliced = []

    def allowed_cost(tree, *_):
        sliced.append(tree.num_slices)
        return np.inf if tree.num_slices < 4 else 0

    monkeypatch.setattr(contraction, "_allowed_cost", allowed_cost)
    for seed, (problem, _) in enumerate(problems(task, 8)):
        monkeypatch.setattr(answers, "_MARGIN", seed % 2)
        assert_marginals(problem, marginals_by_brute_force(problem), preprocess=False)
        assert_best(problem, 5, preprocess=False)
        assert_samples(problem, seed, 200, preprocess=False)
    assert max(sliced) >= 4


@pytest.mark.parametrize("path", ["portable", "avx2"])
@pytest.mark.parametrize("shown", [45, 25])
def test_large_tables_agree_with_the_search(only, monkeypatch, path, shown):
    monkeypatch.setenv("BPE_VECTORS", path)
    rng = Random(shown)
    weights = {x: Fraction(rng.randint(1, 9), 10) for v in range(1, shown) for x in (v, -v)}
    clauses = uniform_cnf(45, 70 if shown == 45 else 50).clauses
    problem = bpe.Problem(clauses, 45, show=range(1, shown + 1), weights=weights)
    circuit = by_search(problem)
    only("tables")
    rounded = bpe.marginals(problem, digits=17, preprocess=False)
    assert marginal_texts(rounded, False) == marginal_texts(circuit.marginals(), False)
    found = bpe.best(problem, 5, preprocess=False)
    assert [best.weight for best in found] == [best.weight for best in circuit.best(5)]


@pytest.mark.parametrize("method", ["search", "domains"])
def test_many_valued_formula_has_even_marginals(only, method):
    only(method)
    problem = colourings.one_hot(12, colourings.random_matchings(12, 3), 3)
    assert set(bpe.marginals(problem).values()) == {Fraction(1, 3)}
    for model in bpe.sample(problem, 5):
        assert bpe.count(problem, assume=model).value == 1


@pytest.mark.parametrize("shown", [9, 5])
def test_marginals_of_parities_need_no_count(only, shown):
    only("parities")
    seen = set()
    for seed in range(40):
        rng = Random(seed)
        rows = linear.random_rows(rng, 9, rng.randint(3, 9), 3)
        rows[0][0] *= rng.choice((1, -1))
        problem = bpe.Problem(linear.system(9, rows).clauses, 9, show=range(1, shown + 1))
        expected = marginals_by_brute_force(problem)
        with suppress(bpe.MemoryLimitError):
            assert_marginals(problem, expected, preprocess=False)
            seen.update(expected.values() if expected else [None])
    assert seen == {None, 0, 1, Fraction(1, 2)}


def with_zero_weights(seed):
    """A circuit in which a gate or two weigh 0 on one side or on both."""
    rng = Random(seed)
    tree = fault_tree(rng, 6, shared=0.4, negated=0.2)
    weights, gates = dict(tree.weights), range(7, tree.num_variables + 1)
    for gate in rng.choices(gates, k=rng.randint(1, 2)):
        weights[gate], weights[-gate] = rng.choice([(0, 0), (0, 0), (0, 1), (1, 0), (2, 2)])
    return bpe.Problem(tree.clauses, tree.num_variables, weights=weights)


@pytest.mark.parametrize("method", [*ENGINES[:-1], "groups", "assumptions"])
def test_zero_weights_on_gates_count_in_every_question(only, method):
    only(method)

    def marginals(problem, preprocess):
        columns = range(1, 7)
        expected = marginals_by_brute_force(problem)
        expected = expected and {v: expected[v] for v in columns}
        assert_marginals(problem, expected, columns=columns, preprocess=preprocess)

    def models(problem, preprocess):
        assert_best(problem, 3, preprocess=preprocess)
        assert_samples(problem, 1, 200, preprocess=preprocess)
        if not brute_force.count(problem):
            with pytest.raises(bpe.InputError, match="cannot sample"):
                bpe.sample(problem, preprocess=preprocess)

    cases = [(with_zero_weights(seed), seed % 2 == 0) for seed in range(12)]
    assert sum(not brute_force.count(problem) for problem, _ in cases) >= 4
    for problem, preprocess in cases:
        expected = brute_force.count(problem)
        assert bpe.count(problem, preprocess=preprocess).value == expected
        assert (
            bpe.compile(problem, preprocess=preprocess, decision_dnnf=True).count().value
            == expected
        )
    assert answered(marginals, cases) >= 4
    assert method not in ENGINES or answered(models, cases) >= 4


def test_equal_components_each_get_their_own_values():
    clauses = [[v + shift, v + 1 + shift] for shift in (0, 40) for v in range(1, 40)]
    clauses += [[-v, v + 1] for v in range(81, 120)]
    (model,) = bpe.sample(problem := bpe.Problem(clauses), seed=0, preprocess=False)
    assert [x > 0 for x in model[:40]] != [x > 0 for x in model[40:80]]
    shares = bpe.marginals(problem)
    assert [shares[v] for v in range(1, 41)] == [shares[v] for v in range(41, 81)]


@pytest.mark.parametrize("preprocess", [True, False])
def test_interleaved_copies_agree_with_the_circuit(only, preprocess):
    only("search")
    chain = [[v, -v - 1, v + 2] for v in range(1, 32)]
    clauses = [[3 * x - np.sign(x) * copy for x in clause] for copy in range(3) for clause in chain]
    weights = {3 * v - copy: Fraction(v, 9) for v in range(1, 34) for copy in range(3)}
    problem = bpe.Problem([*clauses, [100, 101]], weights=weights)
    circuit = by_search(problem)
    for columns in (None, [5, 99, 98, 101]):
        expected = circuit.marginals(columns=columns)
        assert_marginals(problem, expected, columns=columns, preprocess=preprocess)
    found = bpe.best(problem, 20, preprocess=preprocess)
    assert [best.weight for best in found] == [best.weight for best in circuit.best(20)]
    assert len({tuple(best.model) for best in found}) == 20


@pytest.mark.parametrize("multiplier", [1, -1])
def test_rounded_counts_leave_a_certain_share_at_1(only, monkeypatch, multiplier):
    only("assumptions")
    errors = iter(range(1, 100))

    def rounded(*arguments):
        tally = yield from count_in_turns(*arguments)
        return tally._replace(value=tally.value * (1 - Fraction(next(errors), 10**25)))

    monkeypatch.setattr("bpe.plans.marginals.count_in_turns", rounded)
    problem = bpe.Problem([[1, 2], [1, -2]], multiplier=multiplier)
    assert bpe.marginals(problem, digits=17, preprocess=False)[1] == 1


def test_each_group_of_marginals_is_preprocessed(only, monkeypatch):
    only("groups")
    plans, in_turns = [], marginals.in_turns
    monkeypatch.setattr(marginals, "in_turns", lambda *a: plans.append(a[0]) or in_turns(*a))
    bpe.marginals(fault_tree(Random(1), 12), jobs=1)
    assert plans
    assert all("preprocessing" in {row.name for row in plan.rows} for plan in plans)
