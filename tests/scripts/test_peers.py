import pytest

import bpe
from scripts.peers import load_approxmc


def test_approxmc_gets_the_factor_of_variables_in_no_clause():
    pytest.importorskip("pyapproxmc")
    assert load_approxmc(bpe.Problem([[1, 2]], 10))() == 768
