"""Writes the examples in data/."""

from fractions import Fraction
from itertools import combinations, product
from pathlib import Path
from random import Random

from bpe import Problem
from scripts.generators.gates import TseitinBuilder

MULTIPLIER_BITS = 8

# Each group is chosen from exactly once; the extras are optional.
BIKE_GROUPS = (
    ("steel_frame", "aluminium_frame", "carbon_frame"),
    ("single_speed", "hub_gears", "derailleur"),
    ("chain", "belt"),
    ("rim_brakes", "disc_brakes"),
    ("road_tyres", "gravel_tyres", "studded_tyres"),
)
BIKE_EXTRAS = ("motor", "battery", "dynamo", "lights", "rack", "child_seat", "mudguards")
BIKE_RULES = (
    "-belt -derailleur",
    "-motor battery",
    "-battery motor",
    "-motor disc_brakes",
    "-motor -dynamo",
    "-lights dynamo battery",
    "-child_seat rack",
    "-rack -carbon_frame",
    "-studded_tyres disc_brakes",
)

# Each node's parents, and its probability for each of their values: all false first, all true last.
OUTAGE_NETWORK = {
    "storm": ((), ("0.05",)),
    "new_release": ((), ("0.2",)),
    "power_cut": (("storm",), ("0.001", "0.1")),
    "bug": (("new_release",), ("0.01", "0.15")),
    "site_down": (("power_cut", "bug"), ("0.002", "0.6", "0.9", "0.99")),
    "alert": (("site_down",), ("0.01", "0.95")),
}

SENSORS, ZONES, SENSORS_PER_ZONE, RELIABILITY = 200, 500, 3, Fraction("0.85")


def _text(description: str, problem: Problem) -> str:
    return "".join(f"c {line}\n" for line in description.splitlines()) + problem.to_dimacs()


def multiplier() -> str:
    circuit = TseitinBuilder()
    a, b = ([circuit.variable() for _ in range(MULTIPLIER_BITS)] for _ in "ab")
    overflow = circuit.multiply(a, b)[MULTIPLIER_BITS:]
    return _text(
        "A multiplier circuit: for how many pairs of bytes does the product fit in a byte?\n"
        "The first eight variables are one factor, least bit first, and the next eight the other.",
        Problem(circuit.clauses + [[-bit] for bit in overflow], circuit.num_variables),
    )


def bike() -> str:
    features = [*(name for group in BIKE_GROUPS for name in group), *BIKE_EXTRAS]
    named = Problem([], len(features), names={name: v for v, name in enumerate(features, 1)})
    clauses = [named.literals(rule) for rule in BIKE_RULES]
    for group in map(named.literals, BIKE_GROUPS):
        clauses += [group, *([-one, -other] for one, other in combinations(group, 2))]
    return _text(
        "A product configuration: how many different bicycles can be ordered?",
        Problem(clauses, len(features), names=named.names),
    )


def outage() -> str:
    """Each row of a probability table is a weighted coin, which its node copies in that case."""
    nodes = {name: variable for variable, name in enumerate(OUTAGE_NETWORK, 1)}
    weights: dict[int, Fraction] = {}
    clauses, coin = [], len(nodes)
    for name, (parents, table) in OUTAGE_NETWORK.items():
        for signs, probability in zip(product((-1, 1), repeat=len(parents)), table, strict=True):
            coin += 1
            weights |= {coin: Fraction(probability), -coin: 1 - Fraction(probability)}
            other_case = [
                -sign * nodes[parent] for sign, parent in zip(signs, parents, strict=True)
            ]
            clauses += [[*other_case, -coin, nodes[name]], [*other_case, coin, -nodes[name]]]
    return _text(
        "A Bayesian network with made-up figures: the count is the probability of an alert.",
        Problem([*clauses, [nodes["alert"]]], coin, weights=weights, names=nodes),
    )


def sensors() -> str:
    """Zones draw their sensors at random, so that the formula is too wide for an exact count."""
    rng, variables = Random(1), range(1, SENSORS + 1)
    zones = [sorted(rng.sample(variables, SENSORS_PER_ZONE)) for _ in range(ZONES)]
    weights = dict.fromkeys(variables, RELIABILITY) | {-v: 1 - RELIABILITY for v in variables}
    return _text(
        "A made-up sensor network: the count is the probability that every zone is watched.\n"
        "A variable says that a sensor works, and a clause lists the sensors of one zone.",
        Problem(zones, SENSORS, weights=weights),
    )


EXAMPLES = {f"{make.__name__}.cnf": make for make in (multiplier, bike, outage, sensors)}
DATA = Path(__file__).parents[2] / "data"

if __name__ == "__main__":
    for file_name, generate in EXAMPLES.items():
        (DATA / file_name).write_text(generate())
