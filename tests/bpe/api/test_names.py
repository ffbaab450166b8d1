"""Results that go by the names of the variables."""

import copy
import json
import pickle
import subprocess
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import get_args

import numpy as np
import pytest

import bpe
from bpe_core.selection import Selector
from counter.catalog import ENGINES
from scripts.generators.examples import DATA
from tests.support import parse, run_bpe

BIKE = DATA / "bike.cnf"
PARTLY_NAMED = bpe.Problem([[1, 2]], 4, names={"=a": 1, "b": -2, "twice": 0}, vectors={"w": [4]})
ON_BOTH = pytest.mark.parametrize("prepare", [bpe.read, bpe.compile], ids=["problem", "circuit"])


@ON_BOTH
def test_marginals_are_a_dictionary_by_number_that_also_knows_names(prepare):
    shares = bpe.marginals(prepare(BIKE))
    for own in (shares, copy.copy(shares), pickle.loads(pickle.dumps(shares))):
        assert own["motor"] == own[14] == own.get("motor") == Fraction(2, 7) == 1 - own["-motor"]
        assert "motor" in own
    assert list(shares) == list(range(1, len(shares) + 1))
    assert repr(shares) == repr(dict(shares))


def test_marginals_lack_other_keys_as_a_dictionary_does():
    shares = bpe.marginals(BIKE, columns=["motor"])
    for key in ("moter", "bicycle", 1, -1, "1", 0, 99, None, 14.0):
        assert key not in shares
        assert shares.get(key, 7) == 7
        with pytest.raises(KeyError):
            shares[key]
    with pytest.raises(KeyError, match="did you mean 'motor'"):
        shares["moter"]


def test_a_name_may_be_of_a_negation_or_of_several_variables():
    shares = bpe.marginals(PARTLY_NAMED)
    assert (shares["b"], shares["w"]) == (Fraction(1, 3), Fraction(1, 2))
    with pytest.raises(KeyError, match="several variables"):
        shares["twice"]


def test_tables_have_names_as_they_are_and_else_numbers():
    labels = ["=a", "not b", 3, "w"]
    series = bpe.marginals(PARTLY_NAMED).to_pandas()
    assert series.to_dict() == dict(zip(labels, [2 / 3, 2 / 3, 0.5, 0.5], strict=True))
    assert list(bpe.sample(PARTLY_NAMED, 2).to_pandas().columns) == labels


@ON_BOTH
def test_tables_of_samples_hold_what_the_iterator_has_yet_to_give(prepare):
    def samples():
        return bpe.sample(prepare(BIKE), 30_000, columns="motor,1-3", seed=5)

    expected, found = np.array(list(samples())), samples()
    assert isinstance(found, Iterator)
    assert next(found) == expected[0].tolist()
    assert np.array_equal(found.to_numpy(), expected[1:] > 0)
    frame = found.to_pandas()
    assert frame["motor"].tolist() == (expected[1:, 0] > 0).tolist()
    assert list(frame.columns) == found.columns
    frame.iloc[:, :] = False
    assert repr(found) == "<Samples: 29,999 left>"
    assert list(found) == expected[1:].tolist()
    assert found.to_numpy().shape == (0, 4)


def test_samples_of_no_variables_and_closed_ones():
    samples = bpe.sample(bpe.Problem([[1]], show=[]), 3)
    assert samples.to_numpy().shape == (3, 0)
    assert next(samples) == []
    samples.close()
    assert list(samples) == []


def test_a_table_that_cannot_fit_is_refused_and_the_samples_stay():
    samples = bpe.sample(BIKE, 2**60)
    with pytest.raises(bpe.MemoryLimitError, match="iterate"):
        samples.to_numpy()
    assert next(samples)


def test_pandas_is_optional():
    program = """if True:
        import sys, bpe
        sys.modules["pandas"] = None
        assert bpe.sample([[1]]).to_numpy().all()
        for result in bpe.sample([[1]]), bpe.marginals([[1]]):
            try:
                result.to_pandas()
            except bpe.InputError as error:
                print(error)
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.count("to_pandas needs the extra 'pandas'") == 2


def test_a_circuit_has_the_names_also_when_saved(tmp_path):
    bpe.compile(BIKE).save(tmp_path / "bike")
    assert bpe.load(tmp_path / "bike").names == bpe.read(BIKE).names
    assert bpe.load(tmp_path / "bike").marginals()["motor"] == Fraction(2, 7)


def test_json_of_marginals_has_the_names_of_its_variables(tmp_path):
    (tmp_path / "in.cnf").write_bytes(b"c 1 =a\nc 2 caf\xe9\nc 4 d\np cnf 4 1\n1 2 0\n")
    fields = json.loads(run_bpe("marginals", tmp_path / "in.cnf", "--json", "--columns=1-3").stdout)
    assert fields["names"] == {"1": "=a", "2": "caf\\udce9"}
    assert "names" not in json.loads(run_bpe("marginals", "--json", stdin="p cnf 1 0\n").stdout)


def test_counts_convert_to_numbers():
    plain, weighted = bpe.count(BIKE), bpe.count([[1]], weights={1: 2.5})
    assert (int(plain), float(plain), int(weighted), float(weighted)) == (1470, 1470.0, 2, 2.5)
    huge = bpe.count(parse("p cnf 2000 0\n"))
    assert int(huge) == 2**2000
    with pytest.raises(OverflowError, match="log10"):
        float(huge)
    with pytest.raises(TypeError, match="complex"):
        float(bpe.count([[1]], weights={1: 1j}))


def test_counts_compare_as_their_values():
    none, three, half = (
        bpe.count([[1], [-1]]),
        bpe.count([[1, 2]]),
        bpe.count([[1]], weights={1: 0.5}),
    )
    assert not none
    assert not bpe.count([[1]], weights={1: 0})
    assert three
    assert 3 == three == 3.0 == np.int64(3) == three != 4
    assert half == Fraction(1, 2) == half
    assert three != "3"
    assert 2 < three <= 3 <= three < 3.5
    assert three >= half > none
    assert sorted([three, none, half]) == [0, 0.5, 3]
    assert {three, 3, bpe.compile([[1, 2]]).count()} == {3}
    phase = bpe.count([[1]], weights={1: 1j})
    assert {phase} == {1j}
    with pytest.raises(TypeError):
        sorted([phase, three])


def test_literal_types_list_what_the_calls_take():
    assert get_args(bpe.EngineName) == ENGINES
    assert bpe.count.__annotations__["engine"] == bpe.EngineName
    for preset in get_args(bpe.Preset):
        assert bpe.count([[1, 2]], preset=preset).value == 3
    assert bpe.read.__annotations__["format"] == bpe.Format | None


def test_names_are_indexed_once_for_all_look_ups(monkeypatch):
    problem = bpe.read(BIKE)
    shares, made = bpe.marginals(problem), []
    monkeypatch.setattr(
        "bpe_core.problem.Selector", lambda *given: made.append(Selector(*given)) or made[-1]
    )
    assert [shares[name] for name in problem.names] == list(shares.values())
    assert len(made) == 1


def test_verify_prints_a_count_of_zero(tmp_path):
    text, proof = "p cnf 1 2\n1 0\n-1 0\n", tmp_path / "proof"
    bpe.count(parse(text), proof=proof)
    run = run_bpe("verify", "-", "--proof", proof, stdin=text)
    assert run.stdout.endswith("exact arb int 0\n")
