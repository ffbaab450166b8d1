import codecs
import re
from itertools import product
from random import Random

import pytest

import bpe
from scripts.generators.examples import DATA
from tests.shared_files import SHARED
from tests.support import parse

BIKE = (DATA / "bike.uvl").read_text()
TREE = "features\n\tr\n\t\toptional\n\t\t\ta\n\t\t\tb\n\t\t\tc\n"
MEANINGS = {
    "&": ("conj", lambda x, y: x and y),
    "|": ("disj", lambda x, y: x or y),
    "=>": ("imp", lambda x, y: not x or y),
    "<=>": ("eq", lambda x, y: x == y),
}


def random_formula(rng, size, depth):
    """In UVL, in XML, and as a function of the features' values."""
    if not depth or rng.random() < 0.25:
        place = rng.randrange(size)
        uvl, xml, holds = f"f{place}", f"<var>f{place}</var>", lambda values: values[place]
    else:
        left, right = (random_formula(rng, size, depth - 1) for _ in "lr")
        sign, (tag, meaning) = rng.choice(list(MEANINGS.items()))
        uvl, xml = f"({left[0]} {sign} {right[0]})", f"<{tag}>{left[1]}{right[1]}</{tag}>"

        def holds(values):
            return meaning(left[2](values), right[2](values))

    if rng.random() < 0.3:
        return f"!{uvl}", f"<not>{xml}</not>", lambda values: not holds(values)
    return uvl, xml, holds


def random_model(seed, with_cardinalities):
    """Its UVL, its XML and its products."""
    rng, checks, numbers = Random(seed), [lambda values: values[0]], iter(range(99))

    def feature(depth, room, flag=""):
        own, tabs = next(numbers), "\t" * depth
        if not room:
            return own, f"{tabs}f{own}\n", f'<feature name="f{own}"{flag}/>'
        size = rng.randint(1, room)
        low = rng.randint(0, size + 1)
        high = rng.randint(low, size + 1)
        kinds = {"mandatory": (size, size), "optional": (0, size), "or": (1, size)}
        kinds |= {"alternative": (1, 1)}
        if with_cardinalities:
            kinds = {
                f"[{low}..{high}]": (low, high),
                f"[{low}..*]": (low, size),
                f"[{low}]": (low, low),
            }
        kind, (least, most) = rng.choice(list(kinds.items()))
        rooms = [0] * size
        rooms[rng.randrange(size)] = room - size
        marks = ' mandatory="true"' * (kind == "mandatory")
        members, uvl, xml = zip(*(feature(depth + 2, x, marks) for x in rooms), strict=True)

        def check(values):
            chosen = sum(values[member] for member in members)
            return least <= chosen <= most if values[own] else not chosen

        checks.append(check)
        tag = {"or": "or", "alternative": "alt"}.get(kind, "and")
        element = f'<{tag} name="f{own}"{flag}>{"".join(xml)}</{tag}>'
        return own, f"{tabs}f{own}\n{tabs}\t{kind}\n{''.join(uvl)}", element

    _, tree, struct = feature(1, 10)
    formulas = [random_formula(rng, 11, rng.randint(1, 4)) for _ in range(rng.randint(0, 3))]
    checks += [holds for *_, holds in formulas]
    uvl = f"features\n{tree}constraints\n" + "".join(f"\t{x}\n" for x, *_ in formulas)
    rules = "".join(f"<rule>{x}</rule>" for _, x, _ in formulas)
    xml = (
        f"<featureModel><struct>{struct}</struct><constraints>{rules}</constraints></featureModel>"
    )
    return uvl, xml, {x for x in product((0, 1), repeat=11) if all(check(x) for check in checks)}


def products(text):
    problem = parse(text)
    found = {tuple(int(x > 0) for x in model) for model in bpe.enumerate(problem, full=True)}
    assert bpe.count(problem).value == len(found)
    return found


@pytest.mark.parametrize("seed", range(40))
def test_both_formats_have_the_products_of_brute_force(seed):
    uvl, xml, expected = random_model(seed, False)
    assert products(uvl) == products(xml) == expected


@pytest.mark.parametrize("seed", range(40))
def test_cardinalities_have_the_products_of_brute_force(seed):
    uvl, _, expected = random_model(seed, True)
    assert products(uvl) == expected


@pytest.mark.parametrize("seed", range(5))
def test_operators_bind_as_in_the_grammar_and_group_from_the_left(seed):
    rng = Random(seed)

    def value(words, values):
        for sign in reversed(MEANINGS):
            if sign in words:
                cut = len(words) - 1 - words[::-1].index(sign)
                sides = value(words[:cut], values), value(words[cut + 1 :], values)
                return MEANINGS[sign][1](*sides)
        return bool(values["rabc".index(words[0][-1])]) == (len(words[0]) % 2 == 1)

    for _ in range(40):
        words = []
        for _ in range(rng.randint(1, 5)):
            words += ["!" * rng.randrange(3) + rng.choice("abc"), rng.choice(list(MEANINGS))]
        words.pop()
        expected = {x for x in product([1], *[(0, 1)] * 3) if value(words, x)}
        assert products(f"{TREE}constraints\n\t{' '.join(words)}") == expected, words


@pytest.mark.parametrize(
    ("group", "count"), [("alternative", 200), ("[0..1]", 201), ("[2]", 19900)]
)
def test_large_group_takes_clauses_in_proportion(group, count):
    problem = parse(f"features\n r\n  {group}\n" + "".join(f"   f{i}\n" for i in range(200)))
    assert (bpe.count(problem).value, len(problem.clauses) < 5000) == (count, True)


@pytest.mark.parametrize(
    "saved",
    [
        BIKE.replace("\n", "\r\n").encode("utf-16"),
        BIKE.replace("\n", "\r").replace("    ", "\t"),
        codecs.BOM_UTF8 + BIKE.replace("\n", "  \n\n").encode(),
        BIKE.replace("lights", '"Licht für // vorn"').encode("cp1252"),
        re.sub(r"(?m)^", "  ", BIKE),
        BIKE.replace("\n", " /* a\n b */\n").partition("*/")[2],
        BIKE.replace("{abstract}", "{abstract true,\n Note 'a } b', Parts [1, {x -2.5}]} // ("),
        BIKE.replace("features", 'namespace "a b"\ninclude\n  Boolean.group-cardinality\nfeatures'),
        BIKE.replace("  lights\n", "  Boolean lights\n").replace(
            "=> dynamo |", '=> ("dynamo"\n) |'
        ),
    ],
    ids=range(9),
)
def test_file_reads_alike_however_it_was_saved(saved):
    assert bpe.count(parse(saved, strict=True)).value == 1470


def test_constraints_in_attributes_count_and_keep_their_place():
    text = TREE.replace(
        "\ta\n", "\ta {Price 3, constraint a => b, constraints [(b => !c), a | c]}\n"
    )
    problem = parse(text + "constraints\n\ta|b|c\n")
    assert bpe.count(problem).value == 2
    assert [rule[:2] for rule in problem._model.constraints] == [
        (4, "a => b"),
        (4, "(b => !c)"),
        (4, "a | c"),
        (8, "a|b|c"),
    ]


def xml_with(rule="<var>a</var>", more=""):
    return (
        f'<extendedFeatureModel>\n<struct><or name="r"><description>x</description>{more}\n'
        '<feature name="a"><attribute name="Price"/></feature><feature name="b &amp; c"/></or>'
        f"</struct>\n<constraints><rule><description/>{rule}</rule></constraints>"
        "</extendedFeatureModel>"
    )


def test_featureide_rule_is_kept_as_text():
    problem = parse(xml_with("<imp><var> a\n</var><not><var>b &amp; c</var></not></imp>"))
    assert problem._model.constraints[0][:2] == (4, 'a => !"b & c"')
    at_most_one = xml_with("<atmost1><var>a</var><var>b &amp; c</var></atmost1>")
    assert products(at_most_one) == {(1, 0, 1), (1, 1, 0)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-2", "cp1251"])
def test_xml_is_read_in_its_declared_encoding(encoding):
    name = "Ж" if encoding == "cp1251" else "Ł"
    text = f'\n<?xml version="1.0" encoding="{encoding}"?>{xml_with().replace("&amp;", name)}'
    assert list(parse(text.encode(encoding)).names) == ["r", "a", f"b {name} c"]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (TREE + "constraints\n\ta => d", 8, "no feature 'd'"),
        (TREE + "constraints\n\ta.Price > 3", 8, "Arithmetic"),
        (TREE + "constraints\n\ta b", 8, "expected '&'"),
        (TREE + "constraints\n\ta &", 8, "operand is missing"),
        (TREE + "constraints\n\ta) | (b", 8, "not '|'"),
        (TREE + "constraints\n\t(a\n\tb", 8, "never closed"),
        (TREE + "/* open\n", 7, "never closed"),
        (TREE + "\t\t\ta\n", 7, "in line 4 already"),
        (TREE + "\t\t\tInteger n\n", 7, "Integer"),
        (TREE + "\t\t\tn cardinality [1..3]\n", 7, "feature cardinality"),
        (TREE + "\t\t\t1st\n", 7, "no name"),
        (TREE + "\t\t\tsub.x\n", 7, "follows a feature"),
        (TREE + "\t\tor\n", 7, "has no feature"),
        (TREE + "\t\td\n", 7, "expected mandatory"),
        (TREE + "\t\t[3..2]\n", 7, "backwards"),
        (TREE + "\t\t  d\n", 7, "indentation"),
        (TREE + "\tsecond\n", 7, "second root"),
        ("imports\n\tx as y\n" + TREE, 1, "imports"),
        ("include\n\tArithmetic.*\n" + TREE, 2, "Arithmetic"),
        (xml_with("<var>d</var>"), 4, "no feature 'd'"),
        (xml_with("<choose/>"), 4, "<choose>"),
        (xml_with("<imp><var>a</var></imp>"), 4, "takes 2"),
        (xml_with(more="<clone/>"), 2, "<clone>"),
        (xml_with(more="<feature/>"), 2, "'name'"),
        (xml_with(more='<xi:include href="x"/>'), 2, "xi:include"),
        (xml_with(more="&secret;"), 2, "undefined entity"),
        (xml_with(more="<a>" * 10**4), 2, "nesting"),
        ('\n<!DOCTYPE a [<!ENTITY x SYSTEM "x">]>' + xml_with(), 2, "DOCTYPE"),
        ("<html/>", 1, "not <html>"),
    ],
    ids=lambda x: x if len(str(x)) < 25 else "",
)
def test_refusal_names_line_and_cause(text, line, words):
    with pytest.raises(bpe.InputError, match=f"<input>: line {line}: .*{re.escape(words)}"):
        parse(text)


def test_deep_nesting_needs_no_recursion():
    assert len(products(xml_with("<not>" * 5000 + "<var>a</var>" + "</not>" * 5000))) == 2
    assert len(products(f"{TREE}constraints\n\t{'(a | (b & ' * 3000}c{'))' * 3000}")) == 5


@pytest.mark.parametrize("path", sorted(SHARED.glob("models/uvl-language/*/**/*.uvl")), ids=str)
def test_files_of_the_language_are_read_up_to_the_boolean_level(path):
    if "boolean_level" in path.parts or ("composition" in path.parts and path.stem != "Pizzas"):
        assert bpe.count(path).value
    else:
        with pytest.raises(bpe.InputError, match=r"line \d"):
            bpe.read(path)
