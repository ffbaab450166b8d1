"""Reads FeatureIDE's XML, plain and extended."""

from bpe_core.formats.xml_tree import Element, Recursion, each, unwound
from bpe_core.models.feature_model import FeatureModel, Group, GroupKind
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of

# These change no count.
_SETTINGS = ("properties", "calculations", "comments", "featureOrder")
_NOTES = ("description", "graphics", "property", "attribute", "tags")
_FEATURES = ("feature", "and", "or", "alt")
_SIGNS = {"conj": " & ", "disj": " | ", "imp": " => ", "eq": " <=> "}
_ARITIES = {"not": (1,), "imp": (2,), "eq": (2,), "conj": (), "disj": (), "atmost1": ()}


def read_featureide(root: Element, budget: Budget) -> FeatureModel:
    model, rules = FeatureModel(), []
    for section in root.children:
        if section.tag == "struct":
            for feature in _content(section):
                unwound(_add_feature(feature, None, model), budget)
        elif section.tag == "constraints":
            rules += section.children
        elif section.tag not in _SETTINGS:
            raise section.unsupported("in a FeatureIDE model")
    if not model.lines:
        raise root.error("the model has no feature")
    for rule in rules:
        if rule.tag != "rule":
            raise rule.unsupported("among the constraints")
        rule.check_arity(len(content := _content(rule)), 1)
        signal, text = unwound(_formula(content[0], model, budget), budget)
        model.constrain(rule.line, text[1:-1] if content[0].tag in _SIGNS else text, signal)
    return model


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _NOTES]


def _add_feature(element: Element, group: Group | None, model: FeatureModel) -> Recursion[None]:
    if element.tag not in _FEATURES:
        raise element.unsupported("in the tree of features")
    variable = model.add_feature(element.required("name"), element.line, group)
    groups: dict[GroupKind, Group] = {}
    for child in _content(element):
        kind: GroupKind = "mandatory" if child.flag("mandatory") else "optional"
        if element.tag in ("or", "alt"):
            kind = "or" if element.tag == "or" else "alternative"
        if kind not in groups:
            groups[kind] = Group(kind, variable, element.line, [])
            model.groups.append(groups[kind])
        yield _add_feature(child, groups[kind], model)


def _formula(element: Element, model: FeatureModel, budget: Budget) -> Recursion[tuple[int, str]]:
    """Its signal, and its text with the signs of UVL."""
    tag, circuit = element.tag, model.circuit
    if tag == "var":
        name = "".join(element.texts).strip()
        return model.variable(name, element.line), name if name.isidentifier() else f'"{name}"'
    if tag not in _ARITIES:
        raise element.unsupported("in a constraint")
    element.check_arity(len(element.children), *_ARITIES[tag])
    operands = yield from each(_formula(child, model, budget) for child in element.children)
    signals, texts = zip(*operands, strict=True)
    match tag:
        case "not":
            return -signals[0], f"!{texts[0]}"
        case "atmost1":
            return circuit.between(signals, 0, 1, pulse_of(budget)), f"atmost1({', '.join(texts)})"
        case "conj":
            signal = circuit.conjunction(signals)
        case "disj":
            signal = circuit.disjunction(signals)
        case "imp":
            signal = circuit.disjunction((-signals[0], signals[1]))
        case _:
            signal = -circuit.parity(signals)
    return signal, f"({_SIGNS[tag].join(texts)})"
