"""Records of every released version must keep opening. Never edit a sample; add one per version."""

import io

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


def test_map_of_version_1_lifts():
    assert list(bpe.lift(io.StringIO(MAP_1), [[1, 2, -3, 4]])) == [[1, 2, 3, -4, 5, 6]]


def test_proof_of_version_1_verifies():
    assert bpe.verify(parse(GATE), parse("p cnf 3 2\n1 3 0\n2 3 0\n"), io.StringIO(PROOF_1))
