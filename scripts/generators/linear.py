"""Systems of parities. Usage: python -m scripts.generators.linear VARIABLES ROWS LENGTH [BAND]"""

import io
import sys
from collections.abc import Iterable, Sequence
from random import Random

import bpe


def random_rows(
    rng: Random, variables: int, rows: int, length: int, band: int | None = None
) -> list[list[int]]:
    """An odd number of each row's literals is true in one model. A band bounds a row's spread."""
    numbers = rng.sample(range(1, variables + 1), variables)
    true = {rng.choice((v, -v)) for v in numbers}
    made = []
    for row in range(rows):
        start = row * (variables - band) // rows if band else 0
        window = numbers[start : start + band] if band else numbers
        first, *others = chosen = rng.sample(window, length)
        made.append(chosen if len(true.intersection(chosen)) % 2 else [-first, *others])
    return made


def rank(rows: Iterable[Sequence[int]]) -> int:
    by_lead: dict[int, int] = {}
    for row in rows:
        bits = sum(1 << abs(literal) for literal in row)
        while bits and (lead := bits.bit_length()) in by_lead:
            bits ^= by_lead[lead]
        by_lead |= {lead: bits} if bits else {}
    return len(by_lead)


def as_text(
    variables: int, rows: Sequence[Sequence[int]], clauses: Sequence[Sequence[int]] = ()
) -> str:
    lines = [f"p cnf {variables} {len(rows) + len(clauses)}"]
    lines += (" ".join(map(str, ("x", *row, 0))) for row in rows)
    lines += (" ".join(map(str, (*clause, 0))) for clause in clauses)
    return "\n".join(lines) + "\n"


def system(
    variables: int, rows: Sequence[Sequence[int]], clauses: Sequence[Sequence[int]] = ()
) -> bpe.Problem:
    return bpe.read(io.StringIO(as_text(variables, rows, clauses)))


if __name__ == "__main__":
    total, *shape = map(int, sys.argv[1:])
    sys.stdout.write(as_text(total, random_rows(Random(1), total, *shape)))
