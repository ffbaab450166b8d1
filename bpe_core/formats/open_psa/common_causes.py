"""A common-cause group as independent events, each of which fails some of its members."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from math import comb, prod

from bpe_core.formats.open_psa.definitions import Definition, Definitions, content, only_child
from bpe_core.formats.open_psa.expressions import Expressions, rounded
from bpe_core.formats.xml_tree import Element
from bpe_core.limits import MAX_COMMON_CAUSES

# The level of each model's first factor. That of the beta-factor model is the group's size.
_FIRST_LEVELS = {"beta-factor": None, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}
_PARTS = (["distribution", "factor", "members"], ["distribution", "factors", "members"])
_MOST_OFF_ONE = Fraction(1, 10**4)


def common_causes(
    group: Definition, definitions: Definitions, expressions: Expressions
) -> Iterator[tuple[tuple[str, ...], Fraction]]:
    """For each event, the members that it fails, and its probability."""
    element, scope = group.element, group.scope
    parts = {part.tag: part for part in content(element)}
    if (model := element.required("model")) not in _FIRST_LEVELS:
        raise element.error(f"the model {model!r} is none of {', '.join(_FIRST_LEVELS)}")
    if sorted(part.tag for part in content(element)) not in _PARTS:
        raise element.error("a common-cause group takes <members>, <distribution> and <factors>")
    members = [
        definitions.resolve(x, ["basic-event"], scope).name for x in parts["members"].children
    ]
    if len(members) < 2:
        raise element.error("a common-cause group needs two members or more")
    total = expressions.probability(only_child(parts["distribution"]), scope, group.name)
    given = parts["factors"].children if "factors" in parts else [parts["factor"]]
    levels = range(_FIRST_LEVELS[model] or len(members), len(members) + 1)
    factors = {
        level: expressions.probability(only_child(factor), scope, group.name)
        for level, factor in _by_level(given, levels, element).items()
    }
    if model == "phi-factor" and abs(sum(factors.values(), Fraction(-1))) > _MOST_OFF_ONE:
        raise element.error("the factors of the phi-factor model must sum to 1")
    if model == "alpha-factor" and not any(factors.values()):
        raise element.error("the factors of the alpha-factor model are all 0")
    sizes = (1, len(members)) if model == "beta-factor" else range(1, max(factors) + 1)
    num_events = 0
    for size in sizes:
        if (num_events := num_events + comb(len(members), size)) > MAX_COMMON_CAUSES:
            raise element.error(f"the group is past the limit of {MAX_COMMON_CAUSES:,} events")
        probability = rounded(total * _fraction(model, size, len(members), factors))
        yield from ((failed, probability) for failed in combinations(members, size))


def _by_level(factors: list[Element], levels: range, group: Element) -> dict[int, Element]:
    """A factor that names no level follows the one before it."""
    found: dict[int, Element] = {}
    level = levels.start - 1
    for factor in factors:
        if factor.tag != "factor":
            raise factor.unsupported("among the factors")
        level = factor.whole("level") if "level" in factor.attributes else level + 1
        if level not in levels or found.setdefault(level, factor) is not factor:
            raise factor.error(f"expected each level once, from {levels[0]} to {levels[-1]}")
    if not found or max(found) != levels[len(found) - 1]:
        raise group.error(f"the factor of level {min(set(levels) - set(found))} is missing")
    return found


def _fraction(model: str, size: int, members: int, factors: dict[int, Fraction]) -> Fraction:
    """Of a member's probability of failure, what one event of this size has."""
    if model == "beta-factor":
        return factors.get(size, 1 - factors[members])
    if model == "phi-factor":
        return factors[size]
    ways = comb(members - 1, size - 1)
    if model == "MGL":
        reached = prod((factors[level] for level in range(2, size + 1)), start=Fraction(1))
        return reached * (1 - factors.get(size + 1, 0)) / ways
    return size * factors[size] / sum(level * x for level, x in factors.items()) / ways
