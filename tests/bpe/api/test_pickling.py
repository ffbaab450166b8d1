"""What users hand to `multiprocessing`, or copy."""

import copy
import io
import pickle
from fractions import Fraction

import pytest

import bpe
from tests.support import GATE, parse


@pytest.fixture(params=["pickle", "deepcopy"])
def clone(request):
    return copy.deepcopy if request.param == "deepcopy" else lambda x: pickle.loads(pickle.dumps(x))


def weighted():
    weights = {1: "1/3", -1: "2/3", 4: 2, -4: 5}
    return bpe.Problem(parse(GATE).clauses, 6, show="1-5", weights=weights, names={"one": 1})


def test_deep_formula_with_shared_parts_is_cloned(clone):
    a, b = map(bpe.Formula, "ab")
    formula = a
    for _ in range(10_000):
        formula = (formula & formula) != b
    variable, twin = clone((a, formula.ite(True, ~b)))
    assert sorted(bpe.enumerate(twin & ~variable, full=True)) == [[-1, -2]]


def test_formula_that_is_a_key_is_found_in_the_clone(clone):
    a = bpe.Formula("a")
    keys = a, ~a, a == a
    twins, table = clone((keys, dict(zip(keys, "xyz", strict=True))))
    assert [table[twin] for twin in twins] == ["x", "y", "z"]
    assert twins[2]


@pytest.mark.parametrize(
    "make",
    [
        lambda: bpe.compile(weighted()),
        lambda: bpe.compile(weighted(), protect=[2]),
        lambda: bpe.load(io.StringIO("o 1 0\nt 2 0\n1 2 1 0\n1 2 -1 2 0\n"), variables=3),
    ],
)
def test_clone_of_a_circuit_gives_the_same_answers(clone, make):
    twin = clone(circuit := make())
    assert twin.count(assume=[2]) == circuit.count(assume=[2])
    assert twin.marginals() == circuit.marginals()
    assert list(twin.sample(20, seed=1)) == list(circuit.sample(20, seed=1))


def test_clone_of_a_circuit_without_models_has_none(clone):
    assert not clone(bpe.compile([[1], [-1]])).count().satisfiable


@pytest.mark.parametrize("problem", [weighted(), bpe.Problem([[1], [-1]])])
def test_clone_of_a_reduced_problem_has_its_proof_and_the_way_back(clone, problem):
    twin = clone(reduced := bpe.preprocess(problem, proof=True))
    assert bpe.verify(clone(problem), twin, twin.proof)
    models = list(bpe.enumerate(reduced, full=True))
    assert list(twin.lift(models)) == list(reduced.lift(models))


@pytest.mark.parametrize("weights", [None, {1: Fraction(1, 3), -1: 1}])
def test_count_of_any_length_equals_its_clone(clone, weights):
    count = bpe.count(bpe.Problem([[1, 2]], 50_000, weights=weights))
    assert len({count, clone(count)}) == 1


def test_verdict_and_error_are_cloned(clone):
    assert clone(bpe.Verdict(False, "why")) == bpe.Verdict(False, "why")
    assert str(clone(bpe.InputError("cause", "file", 3))) == "file: line 3: cause"
