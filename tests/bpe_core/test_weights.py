import copy
import pickle
import random
import sys
from fractions import Fraction

import numpy as np
import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.weights import GivenWeights
from counter.parts import independent_parts
from counter.tally import IntegerWeights
from preproc.equivalences import merge_equivalences
from tests.support import parse

TEXT = "p cnf 3 1\nc p weight 2 1 0\nc p weight -1 0.25 0\nc p weight -2 3 0\n1 2 0\n"
GIVEN = {2: Fraction(1), -1: Fraction(1, 4), -2: Fraction(3), 1: Fraction(3, 4)}


def ints(numbers):
    return np.array(numbers, dtype=np.int32)


def test_codes_lead_to_each_value_once_and_to_1_for_no_weight():
    weights = GivenWeights.of({7: "0.5", -7: "1/2", -3: 2, 5: 1}).by_variable()
    assert weights == {3: 1, -3: 2, 7: Fraction(1, 2), -7: Fraction(1, 2)}
    assert weights.values == [1, Fraction(1, 2), 2]
    assert weights.codes(ints([-7, 7, 3, -3, 1, 5, -99])).tolist() == [1, 1, 0, 2, 0, 0, 0]
    assert weights.without(ints([7])).values == [1, 2]
    assert not weights.only(ints([5]))
    assert weights.only(ints([])).codes(ints([3])).tolist() == [0]


@pytest.mark.parametrize("seed", range(20))
def test_merged_weights_are_the_products(seed):
    rng = random.Random(seed)
    expected = {x: Fraction(rng.randint(0, 9), 2) or 1 for x in range(-30, 31) if x}
    weights = GivenWeights.of(expected).by_variable()
    sources = rng.sample(range(4, 31), 20)
    targets = [rng.choice([1, -1, 2, -3]) for _ in sources]
    for source, target in zip(sources, targets, strict=True):
        for sign in (1, -1):
            expected[sign * target] *= expected.pop(sign * source)
    assert weights.merged(ints(sources), ints(targets)) == GivenWeights.of(expected).by_variable()


def test_weights_of_a_file_are_a_dict_in_the_order_of_its_lines():
    weights = parse(TEXT).weights
    assert isinstance(weights, dict)
    assert repr(weights) == repr(GIVEN)


@pytest.mark.parametrize(
    "clone", [lambda x: x, copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_changes_to_the_weights_of_a_file_count(clone):
    problem = clone(parse(TEXT))
    assert bpe.count(problem).value == Fraction(13, 2)
    problem.weights[3] = Fraction(2)
    assert bpe.count(clone(problem)).value == Fraction(39, 4)
    problem.weights = {1: Fraction(5)}
    assert bpe.count(clone(problem)).value == 22
    problem.weights = None
    assert (clone(problem).task, bpe.count(problem).value) == ("mc", 6)


def test_problem_under_assumptions_shares_the_weights():
    problem = parse(TEXT)
    assumed = problem.assuming([3])
    problem.weights[3] = Fraction(2)
    assert bpe.count(assumed).value == Fraction(13, 2)


def python_steps(total):
    """From the text to the numbers for an engine, with variables fixed, free, even and merged."""
    lines = [f"p cnf {6 * total} {4 * total}"]
    for v in range(1, 6 * total, 6):
        lines += [f"{v} 0", f"{v + 1} {v + 2} 0", f"{-v - 1} {-v - 2} 0", f"2 {v + 2} {v + 3} 0"]
        for x in range(v, v + 6):
            lines += [f"c p weight {-x} 0.{x % 3 + 1} 0", f"c p weight {x} 0.2 0"]
    text, steps = "\n".join(lines), []

    def trace(frame, event, argument):
        steps.append(event)
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        residual = Residual(parse(text).assuming([]), Budget()).copy()
        merge_equivalences(residual, Budget())
        outside, parts = independent_parts(residual)
        outside.outside_factor()
        for part in parts:
            IntegerWeights(part.residual).tally(1, True)
    finally:
        sys.settrace(before)
    return len(steps)


def test_python_takes_no_step_for_each_weight():
    assert python_steps(3000) - python_steps(1000) < 1000
