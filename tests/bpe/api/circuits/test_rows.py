"""`Compiled.evaluate`, against exact counts."""

import io
import math
from fractions import Fraction
from random import Random

import numpy as np
import pandas as pd
import pytest

import bpe
from counter.dnnf import rows as row_module
from scripts.generators.fault_trees import fault_tree
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.bpe.api.circuits.test_saved import VERSION_1
from tests.bpe.api.test_compile import some_literals
from tests.support import parse

NAMED = parse(
    "c 1 a\nc 2 b\nc 3 c\np cnf 3 2\nc p weight 3 2 0\nc p weight -3 3 0\n1 2 0\n-1 3 0\n"
)
a, b, c = map(bpe.Formula, "abc")


def exact_count(problem, literals, trues, falses):
    weights = dict(problem.weights or {})
    for literal, true, false in zip(literals, trues, falses, strict=True):
        weights |= {literal: Fraction(true), -literal: Fraction(false)}
    return brute_force.count(problem.with_weights(weights))


def exact_slopes(problem, literals, trues, falses):
    """The count is linear in each weight, so a difference is the derivative."""
    value, steps = exact_count(problem, literals, trues, falses), np.eye(len(literals))
    by_true = [exact_count(problem, literals, trues + step, falses) - value for step in steps]
    by_false = [exact_count(problem, literals, trues, falses + step) - value for step in steps]
    return value, np.array(by_true, dtype=float), np.array(by_false, dtype=float)


def assert_close(found, expected):
    np.testing.assert_allclose(found, np.array(expected, dtype=float), rtol=1e-12, atol=1e-12)


@pytest.mark.usefixtures("vector_path")
@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("is_scaled", [False, True])
def test_values_and_gradients_are_exact_differences(task, is_scaled):
    for seed in range(20):
        problem, rng = random_problem(seed, task, 7), Random(seed)
        circuit = bpe.compile(problem, preprocess=seed % 3 > 0)
        variables = rng.sample(circuit.variables, rng.randint(0, len(circuit.variables)))
        literals = [rng.choice((v, -v)) for v in variables]
        assume = some_literals(rng, circuit.variables, seed % 3)
        p, q = np.random.default_rng(seed).choice([0, 0, 1, 1, 0.25, 0.75], (2, 10, len(literals)))
        if is_scaled:  # Its underflow takes the other rows to the scaled numbers too.
            p[0] = 1e-300
        one = circuit.evaluate(p, columns=literals, assume=assume, gradients=True)
        two = circuit.evaluate(p, false=q, columns=literals, assume=assume, gradients=True)
        asked = problem.assuming(assume)
        for row in (1, 9):
            value, by_true, by_false = exact_slopes(asked, literals, p[row], 1 - p[row])
            assert_close(one.values[row], value)
            assert_close(one.gradients[row], by_true - by_false)
            if value > 0:
                assert_close(one.logs[row], math.log(value))
                assert_close(one.log_gradients[row], (by_true - by_false) / float(value))
            value, *slopes = exact_slopes(asked, literals, p[row], q[row])
            assert_close(two.values[row], value)
            assert_close([side[row] for side in two.gradients], slopes)


@pytest.mark.usefixtures("vector_path")
def test_logarithms_have_no_limit_of_range():
    pairs = 3000
    circuit = bpe.compile([[2 * k + 1, 2 * k + 2] for k in range(pairs)])
    p = np.repeat([[0.5], [1e-200], [1.0], [0.0]], 2 * pairs, axis=1)
    rows = circuit.evaluate(p, gradients=True)
    assert_close(rows.logs, [pairs * math.log(0.75), pairs * math.log(2e-200), 0, -math.inf])
    assert rows.values.tolist() == [0, 0, 1, 0]
    assert_close(rows.log_gradients[:3, 7], [2 / 3, 5e199, 0])
    large = circuit.evaluate(p[2:3], false=p[2:3])
    assert_close(large.logs, [pairs * math.log(3)])
    assert (large.values[0], large.gradients, large.log_gradients) == (math.inf, None, None)


def test_constants_beyond_the_range_of_floats_count_in_full():
    problem = bpe.Problem([[1, 2]], 5000, weights={2: Fraction(1, 10**400), -2: 0})
    rows = bpe.compile(problem).evaluate([[0.25]], columns=[1])
    assert_close(rows.logs, [4998 * math.log(2) - 400 * math.log(10)])


def test_negative_count_has_no_logarithm():
    rows = bpe.compile([[1]]).evaluate([[-2.0]])
    assert (rows.values[0], math.isnan(rows.logs[0])) == (-2, True)


def test_cores_share_the_rows(monkeypatch):
    monkeypatch.setattr(row_module, "_LEAST_PRODUCTS_PER_CORE", 1)
    circuit = bpe.compile(fault_tree(Random(1), 40))
    p = np.random.default_rng(1).random((101, len(circuit.variables)))
    alone, shared = (circuit.evaluate(p, gradients=True, jobs=jobs) for jobs in (1, 3))
    assert (alone.values == shared.values).all()
    assert (alone.gradients == shared.gradients).all()
    weights = dict(zip(circuit.variables, map(Fraction, p[100]), strict=True))
    weights |= {-variable: 1 - weight for variable, weight in weights.items()}
    assert_close(shared.values[100], circuit.count(weights=weights).value)


def test_a_table_names_its_columns_and_the_others_keep_their_weights():
    circuit, table = bpe.compile(NAMED), pd.DataFrame({"b": [0.5, 0], "-a": [0.25, 1]})
    expected = [0.75 * 2 + 0.25 * 0.5 * 5, 0]
    assert circuit.evaluate(table).values.tolist() == expected
    assert circuit.evaluate(table.to_numpy(), columns="b,-a").values.tolist() == expected
    assert circuit.evaluate(table, false=1 - table).values.tolist() == expected
    assert circuit.evaluate(table[:0], gradients=True).gradients.shape == (0, 2)


@pytest.mark.parametrize("condition", [a ^ b, a & (b | c), (a ^ b) & (a ^ ~b)])
def test_formulas_can_be_assumed(condition):
    weights = {1: Fraction(1, 4), -1: Fraction(3, 4)}
    rows = bpe.compile(NAMED).evaluate([[0.25]], columns="a", assume=condition)
    assert rows.values[0] == bpe.count(NAMED, assume=condition, weights=weights).value


def test_a_circuit_without_clauses_refuses_to_assume_several_cubes():
    loaded = bpe.load(io.BytesIO(VERSION_1))
    assert loaded.evaluate([[0.5]], columns=[2], assume=[1]).values[0] == 2
    with pytest.raises(bpe.InputError, match="only literals"):
        loaded.evaluate([[0.5]], columns=[2], assume=bpe.Formula("a b") | bpe.Formula("word[0]"))


@pytest.mark.parametrize(
    ("p", "options", "message"),
    [
        ([[0, math.nan, 0]], {}, r"p\[0, 1\] is nan"),
        ([[0, 0, 0]], {"false": [[0, 0, math.inf]]}, r"false\[0, 2\] is inf"),
        ([[0, None, 0]], {}, "no weight"),
        ([0, 0, 0], {}, r"shape \(rows, 3\)"),
        ([[0, 0]], {}, r"shape \(rows, 3\)"),
        ([[0, 0, 0], [0]], {}, "all of one length"),
        ([["0", "0", "0"]], {}, "real numbers"),
        ([[1j, 0, 0]], {}, "real numbers"),
        (np.ma.masked_equal([[0, 1, 0]], 1), {}, "real numbers"),
        ([[0, 0, 0]], {"false": [[0, 0, 0]] * 2}, "false has 2 rows"),
        ([[0, 0]], {"columns": "a,-a"}, "two columns"),
        (pd.DataFrame({"d": [0]}), {}, "d"),
        (pd.DataFrame([[0, 0, 0]]), {}, "p: "),
        (pd.DataFrame({"a": [0]}), {"columns": "b"}, "names its own"),
        (pd.DataFrame({"a": [0]}), {"false": pd.DataFrame({"b": [0]})}, "those of p"),
    ],
)
def test_wrong_weights_are_refused(p, options, message):
    with pytest.raises(bpe.InputError, match=message):
        bpe.compile(NAMED).evaluate(p, **options)


def test_columns_must_be_protected():
    with pytest.raises(bpe.InputError, match="2 is not protected"):
        bpe.compile(NAMED, protect="a").evaluate([[0.5]], columns="b")


def test_limits_hold():
    circuit = bpe.compile(fault_tree(Random(1), 40))
    p = np.full((20_000, len(circuit.variables)), 0.5)
    with pytest.raises(bpe.MemoryLimitError):
        circuit.evaluate(p, gradients=True, memory=1)
    with pytest.raises(bpe.TimeLimitError):
        circuit.evaluate(p, timeout=1e-6)
