"""`assume` with formulas, and `weights`, on problems and on circuits, against truth tables."""

import copy
import io
import pickle
from fractions import Fraction
from random import Random

import pytest

import bpe
from bpe import Formula
from scripts.generators.examples import DATA
from scripts.generators.random_problems import random_clauses
from scripts.oracles import brute_force
from scripts.oracles.chi_square import fits

NAMES = "abcdefg"
a, b, c = map(Formula, "abc")


@pytest.fixture(params=["problem", "cubes", "compiled again"])
def prepare(request, monkeypatch):
    if request.param == "compiled again":
        monkeypatch.setattr("bpe.api.circuits.evaluator._MOST_CUBES", 2)
    return (lambda problem: problem) if request.param == "problem" else bpe.compile


def random_condition(rng, names, depth=2):
    """A formula, and the function of a set of true names that it stands for."""
    if not depth or rng.random() < 0.15:
        name = rng.choice(names)
        return Formula(name), lambda true: name in true
    fs, tests = zip(*(random_condition(rng, names, depth - 1) for _ in range(3)), strict=True)
    k = rng.randint(-1, 4)
    formula, meaning = rng.choice(
        [
            (~fs[0], lambda x: not x[0]),
            (fs[0] & fs[1], lambda x: x[0] and x[1]),
            (Formula.any(fs), any),
            (fs[0] ^ fs[1], lambda x: x[0] != x[1]),
            (fs[0] == fs[1], lambda x: x[0] == x[1]),
            (fs[0].iff(fs[1]), lambda x: x[0] == x[1]),
            (fs[0].implies(fs[1]), lambda x: x[0] <= x[1]),
            (fs[0].ite(*fs[1:]), lambda x: x[1] if x[0] else x[2]),
            (Formula.at_most(k, fs), lambda x: sum(x) <= k),
            (Formula.at_least(k, fs), lambda x: sum(x) >= k),
            (Formula.exactly(k, fs), lambda x: sum(x) == k),
        ]
    )
    return formula, lambda true: meaning([test(true) for test in tests])


def random_question(rng, choices):
    """A problem, a question's keywords, and the weight of each model that answers it."""
    clauses = random_clauses(rng, 6)[: rng.randint(0, 6)]
    names = {name: rng.choice([v, v, -v]) for v, name in enumerate(NAMES, 1)}
    show = rng.choice([None, sorted(rng.sample(range(1, 8), 5))])
    shown = [name for name in NAMES if show is None or abs(names[name]) in show]
    old = {names[name]: rng.choice(choices) for name in rng.sample(shown, 2)}
    new = {rng.choice([name, f"-{name}"]): rng.choice(choices) for name in rng.sample(shown, 3)}
    problem = bpe.Problem(clauses, 7, show=show, weights=old, names=names)
    both = old | dict(zip(problem.literals(list(new)), new.values(), strict=True))
    rows = brute_force.distribution(bpe.Problem(clauses, 7, show=show, weights=both))
    condition, holds = random_condition(rng, shown)

    def true_names(row):
        return {name for name, x in names.items() if (row >> (abs(x) - 1) & 1) == (x > 0)}

    kept = {row: weight for row, weight in rows.items() if holds(true_names(row))}
    return problem, {"assume": condition, "weights": new}, kept


@pytest.mark.parametrize("seed", range(60))
def test_count_and_marginals_agree_with_a_truth_table(seed, prepare):
    problem, question, rows = random_question(Random(seed), [-1, -1, 0, 2, Fraction(1, 3)])
    subject, total = prepare(problem), sum(rows.values())
    count = bpe.count(subject, **question)
    assert (count.value, count.satisfiable) == (total, bool(rows))
    if not total:
        with pytest.raises(bpe.InputError, match="the count is 0"):
            bpe.marginals(subject, **question)
        return
    assert bpe.marginals(subject, **question) == {
        v: sum(weight for row, weight in rows.items() if row >> (v - 1) & 1) / total
        for v in brute_force.shown_variables(problem)
    }


@pytest.mark.parametrize("seed", range(40))
def test_samples_and_best_models_agree_with_a_truth_table(seed, prepare):
    problem, question, rows = random_question(Random(seed), [0, 2, 3, Fraction(1, 3)])
    subject = prepare(problem)
    if not any(rows.values()):
        with pytest.raises(bpe.InputError, match="weight 0" if rows else "no model"):
            bpe.sample(subject, **question)
    else:
        samples = bpe.sample(subject, 1500, seed=seed, **question)
        assert fits(map(brute_force.as_row, samples), rows)
    if not rows:
        with pytest.raises(bpe.InputError, match="no model"):
            bpe.best(subject, **question)
        return
    found = bpe.best(subject, 9, **question)
    assert [best.weight for best in found] == sorted(rows.values(), reverse=True)[:9]
    assert all(rows[brute_force.as_row(best.model)] == best.weight for best in found)
    assert len({tuple(best.model) for best in found}) == len(found)


@pytest.mark.parametrize("seed", range(20))
def test_enumeration_takes_a_formula_too(seed):
    problem, question, rows = random_question(Random(seed), [1])
    models = bpe.enumerate(problem, assume=question["assume"], full=True)
    assert sorted(map(brute_force.as_row, models)) == sorted(rows)


def test_a_case_that_cancels_still_adds_to_the_shares():
    circuit = bpe.compile((a | ~a) & (b | ~b) & (c | ~c))
    weights = {"b": 2, "-b": -2, "a": 2, "-a": -2}
    shares = circuit.marginals(assume=a | b, weights=weights)
    assert shares == bpe.marginals((a | b) & (c | ~c), weights=weights)
    assert (shares["a"], shares["b"]) == (0, 0)


def test_formulas_mix_with_names_and_numbers(prepare):
    subject = prepare((a | b | c).to_problem())
    assert bpe.count(subject, assume=iter([a | b, "-c", 1])).value == 2
    assert bpe.count(subject, assume=Formula("1") ^ Formula("2")).value == 4
    assert bpe.count(subject, assume=Formula.all([])).value == 7
    assert not bpe.count(subject, assume=Formula.any([])).satisfiable
    assert not bpe.count(subject, assume=a & False).satisfiable
    for unknown in (Formula("d"), a | Formula("d")):
        with pytest.raises(bpe.InputError, match="assume: 'd' is not the name of a variable"):
            bpe.count(subject, assume=unknown)


def test_a_variable_of_a_formula_is_its_name_before_it_is_a_number():
    problem = bpe.Problem([[1]], 2, names={"2": 1, "1": 2})
    assert bpe.count(problem, assume=Formula("2")).value == 2


def test_a_condition_may_name_hidden_variables_of_a_problem_but_not_of_a_circuit():
    problem = ((a == b) & (c | ~c)).to_problem(show=["a", "c"])
    assert bpe.count(problem, assume=b | c).value == 3
    with pytest.raises(bpe.InputError, match="variable 2 is not shown"):
        bpe.compile(problem).count(assume=b | c)


def test_certificate_takes_a_formula_of_literals_and_refuses_the_rest():
    problem, proof = (a | b | c).to_problem(), io.BytesIO()
    assert bpe.count(problem, assume=a & ~(b | ~c), proof=proof).value == 1
    assert list(bpe.verify(problem, proof=io.BytesIO(proof.getvalue())).assumed) == [1, -2, 3]
    with pytest.raises(bpe.InputError, match="can assume literals"):
        bpe.count(problem, assume=a | b, proof=io.BytesIO())
    with pytest.raises(bpe.InputError, match="with_weights"):
        bpe.count(problem, weights={"a": 2}, proof=io.BytesIO())


def test_new_weights_leave_the_problem_and_its_other_weights_alone():
    problem = bpe.read(DATA / "outage.cnf")
    before, new = bpe.count(problem).value, {10: 0.5, -10: "1/2"}
    whole = bpe.Problem(problem.clauses, 18, weights={**problem.weights, **new})
    assert bpe.count(problem, weights=new).value == bpe.count(whole).value != before
    assert problem.with_weights(new).weights == whole.weights
    assert bpe.count(problem).value == before


def test_new_weights_may_be_complex_and_make_a_plain_problem_weighted():
    assert bpe.count(a | b, weights={}).task == "wmc"
    assert complex(bpe.count(a | b, weights={"a": 1j})) == 1 + 2j
    with pytest.raises(bpe.InputError, match="complex"):
        bpe.marginals(a | b, weights={"a": 1j})


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ({"b": 2}, "is not shown"),
        ({"d": 2}, "the name of a variable"),
        ({"a": "x"}, "x"),
        ([0.5], "must map"),
    ],
)
def test_wrong_weights_are_refused(prepare, weights, cause):
    with pytest.raises(bpe.InputError, match=cause):
        bpe.count(prepare((a | b).to_problem(show=["a"])), weights=weights)


def test_a_circuit_is_not_compiled_again():
    class Stages(bpe.Progress):
        def stage(self, name):
            stages.append(name)

    circuit, stages = bpe.compile(DATA / "outage.cnf"), []
    for ask in (bpe.count, bpe.marginals, bpe.sample, bpe.best):
        ask(circuit, weights={"storm": 3}, budget=bpe.Budget(progress=Stages()))
    assert stages == ["sampling"]


@pytest.mark.parametrize(("key", "weight"), [(10, 0.5), (10, "1/2"), ("storm", 2)])
def test_assigning_what_the_weights_cannot_hold_says_what_to_do(key, weight):
    for problem in (bpe.read(DATA / "outage.cnf"), bpe.Problem([], 10, weights={1: 2})):
        before = dict(problem.weights)
        with pytest.raises(bpe.InputError, match=r"weights=\{.*with_weights"):
            problem.weights[key] = weight
        assert problem.weights == before


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, dict])
def test_a_copy_of_the_weights_takes_floats(clone):
    problem = bpe.read(DATA / "outage.cnf")
    weights = clone(problem.weights)
    weights[10] = 0.5
    assert bpe.count(problem, weights=weights) == bpe.count(problem, weights={10: 0.5})


def test_a_weight_assigned_to_no_variable_is_refused():
    problem = bpe.read(DATA / "outage.cnf")
    problem.weights[99] = Fraction(1, 2)
    with pytest.raises(bpe.InputError, match="no variable 99"):
        bpe.count(problem)


@pytest.mark.parametrize("protect", [None, "1-20", "3-18"])
def test_a_circuit_answers_under_a_formula_of_very_many_cubes(protect):
    problem = bpe.read(DATA / "bike.cnf")
    circuit = bpe.compile(problem, protect=protect)
    few = Formula.at_most(6, (Formula(str(v)) for v in circuit.variables))
    question = {"assume": [few, "-belt"], "weights": {"rack": 3}}
    assert circuit.count(**question).value == bpe.count(problem, **question).value > 0
    shares = bpe.marginals(problem, columns=circuit.variables, **question)
    assert circuit.marginals(**question) == shares
    assert circuit.best(**question)[0].weight == 3
    assert circuit.sample(50, **question).to_numpy().sum(axis=1).max() <= 6


def test_a_saved_circuit_has_no_clauses_and_goes_through_all_cubes():
    problem = bpe.read(DATA / "bike.cnf")
    few = Formula.at_most(4, (Formula(str(v)) for v in range(1, 13)))
    saved = pickle.loads(pickle.dumps(bpe.compile(problem)))
    assert saved.count(assume=~few).value == bpe.count(problem, assume=~few).value
