from fractions import Fraction

import pytest

import bpe
from tests.support import parse

HEAD = "p cnf 2 1\n1 2 0\nc p weight 1 0.25 0\nc p weight -1 0.75 0\n"
SUM = "aspmc.semirings.probabilistic"


@pytest.mark.parametrize("auxiliary", ["2", ""])
def test_probabilistic_semiring_is_a_weighted_count(auxiliary):
    lines = f"c p semirings {SUM} 0\nc p quantify 1 2 0\nc p auxilliary {auxiliary} 0\n"
    assert bpe.count(parse(HEAD + lines, strict=True)).value == Fraction(5, 4)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("c p semirings aspmc.semirings.maxtimes 0", "line 5: aspmc's semiring 'maxtimes'"),
        ("c p semirings my_ring 0", "line 5: aspmc's semiring 'my_ring'"),
        ("c p weight 2 -inf 0\nc p semirings aspmc.semirings.maxplus 0", "line 6: .* 'maxplus'"),
        (f"c p weight 2 (1,0) 0\nc p semirings {SUM} aspmc.semirings.two_nat 0", "'two_nat'"),
        ("c p weight 2 (1.0,0.0) 0", "line 5: .* is not a number; .* other semirings"),
        (f"c p weight 2 1.0;0.0 0\nc p semirings {SUM} 0", "line 5: '1.0;0.0' is a vector.*aspmc"),
        (f"c p semirings {SUM} {SUM} 0", "line 5: .* nests aspmc's semirings"),
        ("c p transform lambda w : w[0] 0", "line 5: this 'c p transform' line nests"),
        ("c p quantify 1 0\nc p quantify 0", "line 6: this 'c p quantify' line nests"),
    ],
)
def test_other_algebraic_count_is_refused_by_name(lines, message):
    with pytest.raises(bpe.InputError, match=message):
        parse(f"{HEAD}{lines}\n")
