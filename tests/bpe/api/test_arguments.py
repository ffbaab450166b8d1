"""A table of argument types against every call that names variables."""

import csv
import io
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import bpe
from tests.support import parse, run_bpe

TEXT = "c 1 a\nc 2 b\nc 3 c\np cnf 4 2\n1 2 4 0\n-1 3 0\n"
PROBLEM = parse(TEXT)
CIRCUIT = bpe.compile(PROBLEM)
NAMES = {"a": 1, "b": 2, "c": 3}
a, b, c = map(bpe.Formula, "abc")


def verified(assume):
    proof = io.BytesIO()
    bpe.count(PROBLEM, assume=[2, -3], proof=proof)
    return bpe.verify(PROBLEM, proof=proof.getvalue(), assume=assume).verified


def lifted(model):
    reduced = bpe.preprocess(bpe.Problem([[2, 4]], names=NAMES), protect="1-4")
    return sorted(reduced.lift([model], expand=True))


def questions(keyword):
    asks = {
        "count": lambda subject, **given: bpe.count(subject, **given).value,
        "marginals": bpe.marginals,
        "sample": lambda subject, **given: list(bpe.sample(subject, 5, seed=1, **given)),
        "best": lambda subject, **given: sorted(bpe.best(subject, 16, **given)),
    }
    return {
        f"{name}-{type(subject).__name__}": lambda x, f=ask, s=subject: f(s, **{keyword: x})
        for name, ask in asks.items()
        for subject in (PROBLEM, CIRCUIT)
        if (name, keyword) != ("count", "columns")
    }


def table(rows):
    return pytest.mark.parametrize("call", rows.values(), ids=list(rows))


TAKE_LITERALS = questions("assume") | {
    "enumerate": lambda x: list(bpe.enumerate(PROBLEM, assume=x)),
    "evaluate": lambda x: CIRCUIT.evaluate([[0.5, 0.25, 0.125, 0.75]], assume=x).values.tolist(),
    "importance": lambda x: bpe.importance(PROBLEM.with_weights({1: 2, 4: 3}), assume=x),
    "literals": PROBLEM.literals,
    "assuming": lambda x: PROBLEM.assuming(x).to_dimacs(),
    "verify": verified,
    "lift": lifted,
}
TAKE_VARIABLES = {f"columns-{name}": call for name, call in questions("columns").items()} | {
    "variables": PROBLEM.variables,
    "Problem": lambda x: bpe.Problem([], 3, names=NAMES, show=x).show,
    "read": lambda x: bpe.read(io.StringIO(TEXT), show=x).show,
    "to_problem": lambda x: (a | b | c).to_problem(show=x).show,
    "preprocess": lambda x: bpe.preprocess(PROBLEM, protect=x).to_dimacs(),
    "compile": lambda x: bpe.compile(PROBLEM, protect=x).variables,
}
TAKE_WEIGHTS = questions("weights") | {
    "with_weights": lambda x: PROBLEM.with_weights(x).weights,
    "Problem": lambda x: bpe.Problem([], 3, names=NAMES, weights=x).weights,
    "to_problem": lambda x: (a | b | c).to_problem(weights=x).weights,
}
NO_VARIABLES = [True, np.True_, 1.0, np.float32(1), Fraction(1), b"a", None, (1,), a | b]
NO_LISTS = [
    *([item] for item in NO_VARIABLES[:-1]),
    *(True, 1, 1.0, b"\1", bytearray(b"\1"), {"a": 2}, {"a": None}, {"a": "no"}, {True: True}),
    *(np.array([True, True]), np.array([1.0]), np.array([[1, 2]]), {"a": True}.items()),
    *(pd.DataFrame({"a": [False]}), pd.DataFrame({1: [False]}), pd.Series([True, True])),
    *(pd.Series({"a": True, "b": None}), pd.Series({"a": 1.0}), pd.Series({2: 1, 3: 1})),
]


@table(TAKE_LITERALS)
def test_every_spelling_of_literals_means_the_same(call):
    expected = call([2, -3])
    for given in (
        *("b,-c", "b not c", ["2", "not c"], (b, ~c), b & ~c, ~(~b | c), iter(["b", -3])),
        *(np.array([2, -3]), np.array(["b", "-c"]), pd.Series([2, -3]), pd.Index(["b", "-c"])),
        *({"b": True, "c": False}, {2: np.True_, "-c": True}, {b: 1, ~c: 1}, {"b": 1, -3: 1}),
        *(pd.Series({"b": True, "c": False}), pd.Series({2: 1, 3: 0}), pd.Series({"b": 1, 3: 0})),
        pd.Series({"b": True, "c": False}, dtype="boolean"),
    ):
        assert call(given) == expected, given


@table(TAKE_VARIABLES)
def test_every_spelling_of_variables_means_the_same(call):
    expected = call([2, 3])
    for given in (
        *("b,c", [b, c], b & c, {2, 3}, range(2, 4), iter("bc"), np.array([2, 3], dtype=np.uint8)),
        *({"a": False, "b": True, c: True}, pd.Series([False, True, True], [1, 2, 3])),
        pd.Series(["b", "c"], ["x", "y"]),
        *([-2, 3], [~b, "-c"], ["not b", "-3"], b & ~c, {~b: True, "c": True}, np.array([2, -3])),
    ):
        assert call(given) == expected, given
    for given in ("*,-b", "-2", [-5], [a | b], {"d": False}):
        with pytest.raises(bpe.InputError):
            call(given)


@table(
    TAKE_LITERALS
    | TAKE_VARIABLES
    | {
        "clause": lambda x: bpe.Problem([x]),
        "named clause": lambda x: bpe.Problem([x], 3, names=NAMES),
        "load": lambda x: bpe.load(io.StringIO("t 1 0\n"), variables=3, show=x),
        "batch": lambda x: bpe.batch([], "unused", show=x),
    }
)
def test_what_is_no_list_of_variables_is_refused(call):
    for given in NO_LISTS:
        with pytest.raises(bpe.InputError):
            call(given)


@table(TAKE_WEIGHTS)
def test_every_spelling_of_weights_means_the_same(call):
    expected = call({2: 3, -2: 5})
    for given in (
        {"b": 3, "-b": 5},
        {b: 3, ~b: 5},
        {"2": 3, "not b": 5},
        pd.Series([3, 5], [2, -2]),
    ):
        assert call(given) == expected, given


@table(TAKE_WEIGHTS)
def test_weights_need_one_key_for_each_literal(call):
    for given in ({"a": 2, 1: 3}, {~a: 2, "-1": 2}, pd.Series([2, 3], ["a", "a"])):
        with pytest.raises(bpe.InputError, match="a is given twice"):
            call(given)
    for given in (*({key: 2} for key in NO_VARIABLES), {a & b: 2}, pd.DataFrame({"a": [2]})):
        with pytest.raises(bpe.InputError, match="weights: "):
            call(given)


def test_clauses_go_by_the_names_that_come_with_them():
    problem = bpe.Problem([["a", ~b], {"c": False, 1: True}, np.array([2])], names=NAMES)
    assert list(problem.clauses) == [[1, -2], [-3, 1], [2]]
    for clauses in ([["a"]], [[a]], ["1 2"], "", pd.DataFrame([[1, 2]])):
        with pytest.raises(bpe.InputError, match="clauses: "):
            bpe.Problem(clauses)
    for clauses in ([[a & b]], [{a & b}], [a & b], [["1-2"]]):
        with pytest.raises(bpe.InputError, match="clauses: "):
            bpe.Problem(clauses, names=NAMES)


def test_names_are_given_by_text_or_by_formula():
    assert bpe.Problem([], 2, names={a: 1, ~b: np.int8(2)}).names == {"a": 1, "b": -2}
    assert bpe.Problem([], 3, names=pd.Series(NAMES)).names == NAMES
    for given in (
        *(
            {"names": names}
            for names in ({"a": True}, {"a": 1.0}, {b"a": 1}, {a: 1, "a": 2}, ["a"])
        ),
        *({"vectors": {"v": bits}} for bits in ([True], b"\1", 1)),
        {"num_inputs": True},
    ):
        with pytest.raises(bpe.InputError):
            bpe.Problem([[1, 2]], **given)
    with pytest.raises(bpe.InputError, match="num_variables"):
        bpe.Problem([], True)


def test_a_map_lifts_truth_values_by_number(tmp_path):
    bpe.preprocess(PROBLEM, protect="1-4").write_map(tmp_path / "map")
    model = pd.Series([False, True, False, True], [1, 2, 3, 4])
    assert list(bpe.lift(tmp_path / "map", [model])) == [[-1, 2, -3, 4]]
    for models in ([model.to_numpy()], model.to_frame().T, 3):
        with pytest.raises(bpe.InputError, match="models: "):
            list(bpe.lift(tmp_path / "map", models, expand=True))


def test_batch_takes_formulas_and_truth_values(tmp_path):
    (tmp_path / "in.cnf").write_text(TEXT)
    for show in ([a, c], pd.Series({"a": True, "b": False, "c": True})):
        (row,) = bpe.batch(tmp_path / "in.cnf", tmp_path / "out", show=show)
        assert row["count"] == "3"


def test_marginals_take_what_stands_for_a_literal_and_nothing_else():
    shares = bpe.marginals(PROBLEM)
    assert {shares[key] for key in (1, np.int64(1), "1", "a", a)} == {Fraction(4, 10)}
    assert {shares.get(key) for key in (-1, "-1", "-a", "not a", ~a)} == {Fraction(6, 10)}
    for key in NO_VARIABLES:
        assert key not in shares
        with pytest.raises(bpe.InputError):
            shares[key]


ODD = (
    "c -1 dry\nc -2 no wind\nc 3 =a\nc 4 1-2\nc 5 SEPT2\nc 6 t\x7fb c\nc 7 'q\nc 8 e1\nc 9 -O 2\n"
    "c 10 3\nc word 11 -12\np cnf 13 3\n1 2 0\n1 3 4 0\n-12 5 6 0\n"
)


def test_labels_of_results_can_be_given_back():
    problem = parse(ODD)
    shares, samples = bpe.marginals(problem), bpe.sample(problem, 3, seed=1)
    assert {"not dry", "not word[1]", "3", 13} <= set(samples.columns)
    assert [shares[label] for label in shares.to_pandas().index] == list(shares.values())
    assert list(bpe.marginals(problem, columns=samples.columns)) == list(shares)
    for (_, row), model in zip(samples.to_pandas().iterrows(), samples, strict=True):
        assert problem.literals(row) == problem.literals(row.astype(int)) == model


def test_cells_of_tables_can_be_given_back():
    header = next(csv.reader(io.StringIO(run_bpe("sample", "--csv", stdin=ODD).stdout)))
    assert {"'=a", "''q", "e1", "t\\x7fb c"} <= set(header)
    lines = run_bpe("marginals", "--columns", ",".join(header[::-1]), stdin=ODD).stdout.splitlines()
    assert [line.split("\t")[1] for line in lines[:0:-1]] == header[:-1]
    negated = ",".join(f"-{cell}" for cell in header)
    assert parse(ODD).literals(negated) == list(range(-1, -14, -1))


def test_not_is_a_name_where_a_variable_has_it():
    problem = bpe.Problem([], 3, names={"not": 1, "a": 2, "b": -3})
    assert problem.literals("not a") == [1, 2]
    assert [bpe.marginals(problem)[x] for x in bpe.sample(problem).columns] == [0.5] * 3


def test_plain_arguments_load_neither_pandas_nor_formulas():
    program = """if True:
        import sys, bpe
        bpe.Problem(iter([[1, 2]]), weights={1: 2}, show=range(1, 3)).assuming({1: True})
        print({"pandas", "pysat", "bpe.api.formula"} & sys.modules.keys())
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "set()\n"
