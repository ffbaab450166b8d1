"""Seeded random problems for property tests and long comparisons.

Random clauses seldom define anything, so most problems are circuits with arbitrary gates.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import combinations, product
from random import Random

from bpe import Complex, Problem

TASKS = ("mc", "pmc", "wmc", "pwmc")
ClauseLists = list[list[int]]
_Weight = Fraction | Complex


def _signed(rng: Random, variables: list[int]) -> list[int]:
    return [rng.choice((variable, -variable)) for variable in variables]


def _clause(rng: Random, total: int, size: int, reach: int | None = None) -> list[int]:
    """A clause whose variables lie within `reach` of each other."""
    reach = min(reach or total, total)
    low = rng.randint(1, total - reach + 1)
    return _signed(rng, rng.sample(range(low, low + reach), min(size, reach)))


def random_clauses(rng: Random, total: int) -> ClauseLists:
    sizes = rng.choice(((3,), (2, 3), (2, 3, 3, 4, 5), (1, 2, 2, 3, 3, 3, 3, 4, 4, 6)))
    reach = rng.choice((None, 4, 8, 16))
    density = rng.uniform(0.2, 4.2 if sizes == (3,) else 2.5)
    return [_clause(rng, total, rng.choice(sizes), reach) for _ in range(int(density * total))]


def _gate(rng: Random, output: int, inputs: list[int]) -> ClauseLists:
    """An AND gate, or any truth table; now and then a clause is missing, so nothing is defined."""
    if rng.random() < 0.4:
        clauses = [[-output, literal] for literal in inputs] + [[output, *(-x for x in inputs)]]
    else:
        parity = rng.random() < 0.4
        clauses = []
        for row in product((0, 1), repeat=len(inputs)):
            value = sum(row) % 2 if parity else rng.randint(0, 1)
            guard = [-literal if bit else literal for literal, bit in zip(inputs, row, strict=True)]
            clauses.append([*guard, output if value else -output])
    if rng.random() < 0.1:
        clauses.remove(rng.choice(clauses))
    return clauses


def random_circuit(rng: Random, total: int) -> ClauseLists:
    clauses = []
    for output in range(rng.randint(1, max(1, total // 2)) + 1, total + 1):
        arity = min(rng.choice((1, 2, 2, 2, 3, 3, 4)), output - 1)
        inputs = _signed(rng, rng.sample(range(1, output), arity))
        clauses += _gate(rng, rng.choice((output, -output)), inputs)
    constraints = rng.randint(0, 1 + total // 3)
    return clauses + [_clause(rng, total, rng.choice((1, 2, 3, 3, 4))) for _ in range(constraints)]


def random_choices(rng: Random, total: int) -> ClauseLists:
    """Exactly-one groups with implications between them, as in configuration and planning."""
    clauses = []
    for _ in range(1 + total // 4):
        group = _clause(rng, total, rng.randint(2, 5), reach=6)
        clauses += [group] + [[-one, -other] for one, other in combinations(group, 2)]
    return clauses + [_clause(rng, total, rng.choice((2, 3))) for _ in range(total // 3)]


SHAPES: tuple[Callable[[Random, int], ClauseLists], ...] = (
    random_clauses,
    random_circuit,
    random_circuit,
    random_choices,
)


def _weights(rng: Random, shown: list[int], positive: bool) -> dict[int, Fraction]:
    def draw() -> Fraction:
        lowest = 1 if positive or rng.random() < 0.8 else -3
        return Fraction(rng.randint(lowest, 9), rng.choice((1, 2, 3, 10)))

    weights = {}
    density = rng.choice((0.2, 0.5, 1))
    for variable in shown:
        if rng.random() < density:
            weights[variable] = draw()
            weights[-variable] = weights[variable] if rng.random() < 0.3 else draw()
    return weights


def _turned(rng: Random, weights: Mapping[int, _Weight]) -> dict[int, _Weight]:
    """With imaginary parts. Equal weights of one variable mostly stay equal."""
    turns = [Complex(1), Complex(0, 1), Complex("0.707", "-0.707"), Complex("-1/3", 2)]
    turned: dict[int, _Weight] = {}
    for variable in (literal for literal in weights if literal > 0):
        first, second = rng.choices(turns, k=2)
        turned[variable] = weights[variable] * first
        turned[-variable] = weights[-variable] * rng.choice((first, second))
    return turned or {1: Complex(1), -1: Complex(1)}


def _extreme(rng: Random, weights: Mapping[int, _Weight]) -> dict[int, _Weight]:
    """Some variables' weights cancel to 25 digits, and some are near 1e-300."""
    changed = dict(weights)
    for variable in (literal for literal in weights if literal > 0):
        if rng.random() < 0.4:
            changed[-variable] = weights[variable] * (Fraction(1, 10**25) - 1)
        for literal in rng.choice(((), (), (variable,), (variable, -variable))):
            changed[literal] *= Fraction(1, 10**300)
    return changed


def random_problem(
    seed: int,
    task: str,
    max_variables: int = 12,
    *,
    positive_weights: bool = False,
    complex_weights: bool = False,
    extreme_weights: bool = False,
) -> Problem:
    rng = Random(f"{task} {seed}")
    total = rng.randint(max(1, max_variables // 3), max_variables)
    used = max(1, total - rng.choice((0, 0, 0, 1, 2)))
    clauses = rng.choice(SHAPES)(rng, used)
    if rng.random() < 0.5:
        images = rng.sample(range(1, total + 1), total)
        clauses = [
            [images[abs(x) - 1] * (1 if x > 0 else -1) for x in clause] for clause in clauses
        ]
        rng.shuffle(clauses)
    if clauses and rng.random() < 0.1:  # A repeated literal, a tautology and a repeated clause.
        sample = rng.choice(clauses)
        clauses += [[*sample, sample[0]], [*sample, -sample[0]], sample]

    shown = list(range(1, total + 1))
    if task.startswith("p"):
        shown = rng.sample(shown, rng.randint(0, total))
    weights: Mapping[int, _Weight] | None = None
    if "w" in task:
        weights = _weights(rng, shown, positive_weights)
        weights = _turned(rng, weights) if complex_weights else weights
        weights = _extreme(rng, weights) if extreme_weights else weights
    return Problem(
        clauses,
        total,
        show=shown if task.startswith("p") else None,
        weights=weights,
    )


def shuffled(problem: Problem, rng: Random) -> Problem:
    """Other numbers and signs, and another order."""
    total = problem.num_variables
    images = [rng.choice((v, -v)) for v in rng.sample(range(1, total + 1), total)]

    def image(literal: int) -> int:
        return images[literal - 1] if literal > 0 else -images[-literal - 1]

    clauses = [rng.sample([*map(image, clause)], len(clause)) for clause in problem.clauses]
    return Problem(
        rng.sample(clauses, len(clauses)),
        total,
        show=problem.show and [abs(image(v)) for v in problem.show],
        weights={image(literal): weight for literal, weight in problem.weights.items()}
        if problem.weights
        else None,
    )
