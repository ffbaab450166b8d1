"""The engine `cubes`, and its turns under `auto`.

What `cubes` shares with `dual` and `chrono`, brute force included, is tested with those.
"""

import re

import pytest

import bpe
from bpe_core.residual import Residual
from counter.disjoint.engines import Cubes
from counter.options import SearchOptions
from counter.parts import Part
from scripts.generators import dual_families
from scripts.generators.projected_families import generate
from tests.support import parse, to_end

EXAMPLE_1 = bpe.Problem(
    [[-2, 4, -1], [-3, -5, 6], [3, -6, -1], [6, 5, -1, 3], [3, 6, -5, -1], [1, 2]], show=[1, 2, 3]
)
EXAMPLE_3 = bpe.Problem([[-3, 1], [2, -3, 4], [-1, -4, -5, 2], [3, 2], [-2, 1]], show=[1, 2])


class Notes(bpe.Progress):
    text = ""

    def note(self, text):
        self.text += text + "\n"


def cube_statistics(problem, **options):
    """The count, the cubes, R and the most clauses added."""
    notes = Notes()
    budget = bpe.Budget(progress=notes)
    result = bpe.count(problem, engine="cubes", preprocess=False, budget=budget, **options)
    found = re.search(r"(\d+) cubes? R = (\S+) at most (\d+)", notes.text.replace(",", ""))
    return result.value, *map(float, found.groups())


@pytest.mark.parametrize(("problem", "expected"), [(EXAMPLE_1, 4), (EXAMPLE_3, 2)])
@pytest.mark.parametrize("preprocess", [True, False])
def test_examples_of_the_paper(problem, expected, preprocess):
    for mode in ({"engine": "cubes"}, {"shrink": False}, {"engine": "d2c"}):
        assert bpe.count(problem, preprocess=preprocess, **mode).value == expected
    assert bpe.compile(problem, preprocess=preprocess).count().value == expected


def test_shrinking_gives_fewer_cubes_and_r_says_by_how_much():
    problem = generate("3sat", 150, 12)
    count, cubes, quality, _ = cube_statistics(problem)
    assert cube_statistics(problem, shrink=False)[:3] == (count, count, 0)
    assert cubes < count / 4
    assert 2**quality == pytest.approx(count / cubes, rel=0.01)


def test_a_million_cubes_hold_no_more_clauses_than_a_few_thousand():
    few, many = (cube_statistics(parse(dual_families.chain(n)), shrink=False) for n in (18, 29))
    assert many[:2] == (1_346_269, 1_346_269)
    assert many[3] < 2 * few[3]


def test_cubes_stay_right_while_clauses_are_learnt_and_collected():
    for seed in range(2):
        problem = generate("3sat", 350, 19, seed)
        expected = bpe.count(problem, engine="components", preprocess=False).value
        assert cube_statistics(problem)[0] == cube_statistics(problem, shrink=False)[0] == expected


def under_auto(problem):
    return Cubes(Part(Residual(problem, bpe.Budget())), SearchOptions(), bpe.Budget())


def test_slices_of_cubes_add_up_to_the_count():
    cubes = under_auto(problem := generate("3sat", 200, 12))
    assert cubes.step(100) is None
    assert to_end(cubes, 5000).value == bpe.count(problem, engine="components").value


def test_cubes_take_turns_only_under_projection():
    assert to_end(under_auto(generate("3sat", 400, 100)), 5000) is None


def test_cubes_promise_little_once_their_pace_is_hopeless():
    cubes = under_auto(generate("3sat", 200, 80))
    assert cubes.step(100_000_000) is None
    assert cubes.promise() < 1e-3
