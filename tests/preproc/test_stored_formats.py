"""Records of every released version must keep opening. Never edit a sample; add one per version."""

import io

import pytest

import bpe
from tests.support import GATE, parse

MAP_1 = """{"format": "bpe-map", "version": 1, "original_variables": 6, "reduced_variables": 4,
"projected": false, "inputs": [[1,1],[2,2],[3,4]], "others": [], "free": [[4,6]], "pinned": [],
"fixed": [5], "defined": [3], "clauses": [[5],[-3,1],[-3,2],[3,-1,-2],[3,4]]}"""

PROOF_1 = """bpe-proof 1
define 3 0
rewrite
+ 1 4 0
+ 2 4 0
- -3 1 0
- -3 2 0
- -2 -1 3 0
- 3 4 0
w 3 -1 -2 0
w 3 4 0
w -3 1 0
w -3 2 0
rename 1 1 2 2 4 3 0
output e9aef09d4147cb6fc3b952b6788b9cf54e09ddfb17733c3b0bc5300d0a10cb92
"""

PROOF_2 = """bpe-proof 2
extend
g 4 5 6 0
+ -4 -5 -6 7 0
+ 1 7 0
+ 2 7 0
+ 3 7 0
+ 4 -7 0
+ 5 -7 0
+ 6 -7 0
- 1 4 0
- 1 5 0
- 1 6 0
- 2 4 0
- 2 5 0
- 2 6 0
- 3 4 0
- 3 5 0
- 3 6 0
rename 7 7 1 1 2 2 3 3 4 4 5 5 6 6 0
output 9b5945e38799549847ae2f67d43e28e15bbb3592c1a4f876cfac8f0c4e74a658
"""

PROOF_3 = """bpe-proof 3
parities
d 3 0
- 1 2 3 0
rename 1 1 2 2 0
output b4428547ca03ebdf023f07a055f9807c103d7e2e4fdd3e95d08f7216769f8d12
"""

CERTIFICATE_2 = """bpe-certificate 2
assume 0
input d59be5d7e517089d9a6ab751b7b6ff67d563da22a80f1913ceed14017fb3c3ce
parities
d 3 0
- 1 2 3 0
search
e
end
"""


def test_map_of_version_1_lifts():
    assert list(bpe.lift(io.StringIO(MAP_1), [[1, 2, -3, 4]])) == [[1, 2, 3, -4, 5, 6]]


def test_proof_of_version_1_verifies():
    assert bpe.verify(parse(GATE), parse("p cnf 3 2\n1 3 0\n2 3 0\n"), io.StringIO(PROOF_1))


def test_proof_of_version_2_verifies():
    original = [[a, b] for a in (1, 2, 3) for b in (4, 5, 6)]
    reduced = [[-4, -5, -6, 7], [1, 7], [2, 7], [3, 7], [4, -7], [5, -7], [6, -7]]
    assert bpe.verify(original, reduced, io.StringIO(PROOF_2))


def test_proof_of_version_3_verifies():
    original = parse("p cnf 3 2\nx1 2 3 0\n1 2 0\n")
    assert bpe.verify(original, [[1, 2]], io.StringIO(PROOF_3))


def test_certificate_of_version_2_verifies():
    original = parse("p cnf 3 2\nx1 2 3 0\n1 2 0\n")
    assert bpe.verify(original, proof=io.StringIO(CERTIFICATE_2)).count.value == 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_records_and_models_are_read_as_other_systems_save_them(encoding, end):
    def saved(text):
        return io.BytesIO(text.strip().replace("\n", end).encode(encoding))

    models = saved("s SATISFIABLE\nv 1 2\nv -3 4 0\n")
    assert list(bpe.lift(saved(MAP_1), models)) == [[1, 2, 3, -4, 5, 6]]
    assert bpe.verify(parse(GATE), parse("p cnf 3 2\n1 3 0\n2 3 0\n"), saved(PROOF_1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MAP_1.replace('"version": 1', '"version": 2'), "version 2 needs a later release"),
        (MAP_1.replace('"version": 1', '"version": "1"'), "'version' is missing or damaged"),
        (MAP_1.replace('"version": 1,', ""), "'version' is missing or damaged"),
        (MAP_1[:-1], "line 3: not a map: the JSON is damaged or cut short"),
        ("", "the map is empty"),
    ],
)
def test_damaged_map_is_told_from_a_later_one(text, cause):
    with pytest.raises(bpe.InputError, match=cause):
        list(bpe.lift(io.StringIO(text), []))


@pytest.mark.parametrize(("version", "cause"), [("4", "later release"), ("1.0", "not a proof")])
def test_damaged_proof_is_told_from_a_later_one(version, cause):
    with pytest.raises(bpe.InputError, match=cause):
        bpe.verify(parse(GATE), parse(GATE), io.StringIO(f"bpe-proof {version}\n"))


def test_certificate_with_other_line_ends_is_read_or_refused_for_them():
    written = io.BytesIO()
    bpe.count(parse(GATE), proof=written)
    assert bpe.verify(parse(GATE), proof=written.getvalue().replace(b"\n", b"\r\n"))
    with pytest.raises(bpe.InputError, match="line 1: the lines end in CR alone"):
        bpe.verify(parse(GATE), proof=written.getvalue().replace(b"\n", b"\r"))
