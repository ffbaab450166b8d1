import re
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest

import bpe
from scripts.generators.examples import DATA, EXAMPLES, OUTAGE_NETWORK
from scripts.oracles import brute_force


@pytest.mark.parametrize("name", EXAMPLES)
def test_file_is_what_its_generator_writes(name):
    assert (DATA / name).read_text() == EXAMPLES[name]()
    assert not bpe.read(DATA / name).warnings


def test_multiplier_counts_the_products_that_fit_a_byte():
    expected = sum(a * b < 256 for a in range(256) for b in range(256))
    assert bpe.count(DATA / "multiplier.cnf").value == expected


def test_bike_is_counted_by_feature_name():
    problem = bpe.read(DATA / "bike.cnf")
    assert bpe.count(problem, assume="motor").value == brute_force.count(problem.assuming([14]))


def test_models_in_their_own_formats_agree_with_their_clauses():
    assert bpe.count(DATA / "bike.uvl").value == bpe.count(DATA / "bike.cnf").value
    alert = bpe.count(DATA / "outage.bif", assume="alert=on")
    assert alert.value == bpe.count(DATA / "outage.cnf").value


def test_outage_gives_the_probability_of_an_alert():
    def chance(name, world):
        parents, table = OUTAGE_NETWORK[name]
        row = Fraction(table[int("0" + "".join(str(world[parent]) for parent in parents), 2)])
        return row if world[name] else 1 - row

    worlds = [dict(zip(OUTAGE_NETWORK, bits, strict=True)) for bits in product((0, 1), repeat=6)]
    expected = sum(
        prod(chance(name, world) for name in world) for world in worlds if world["alert"]
    )
    assert bpe.count(DATA / "outage.cnf").value == expected


def test_estimate_for_the_sensors_agrees_with_a_simulation():
    problem = bpe.read(DATA / "sensors.cnf")
    works = np.random.default_rng(1).random((40_000, problem.num_variables)) < 0.85
    watched = works[:, np.array(list(problem.clauses)) - 1].any(axis=2).all(axis=1)
    guide = (DATA.parent / "docs/guide.md").read_text("utf-8")
    (shown,) = re.findall(r"c s approx arb float (\S+)", guide)
    found = bpe.count(problem, approx=True, epsilon=0.05, delta=0.01, seed=1, preprocess=False)
    assert [float(shown), float(found.value)] == pytest.approx([watched.mean()] * 2, rel=0.06)
