"""One pigeon more than there are holes, and no two in one hole."""

from itertools import combinations

import bpe


def pigeonhole(holes: int) -> bpe.Problem:
    """Unsatisfiable, and hard for clause learning from about 10 holes."""
    pigeons = [range(p * holes + 1, (p + 1) * holes + 1) for p in range(holes + 1)]
    apart = [[-a[h], -b[h]] for a, b in combinations(pigeons, 2) for h in range(holes)]
    return bpe.Problem([*map(list, pigeons), *apart])
