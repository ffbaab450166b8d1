import io
import json
import re
from fractions import Fraction
from itertools import product
from math import exp, prod
from random import Random

import pytest

import bpe
from scripts.generators.examples import DATA
from tests.shared_files import SHARED, cases
from tests.support import parse, run_bpe

CONNECTIVES = {
    "and": all,
    "or": any,
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "xor": lambda x: sum(x) % 2,
    "not": lambda x: not x[0],
    "iff": lambda x: bool(x[0]) == bool(x[1]),
    "imply": lambda x: x[1] or not x[0],
    'atleast min="2"': lambda x: sum(x) >= 2,
    'cardinality min="1" max="2"': lambda x: 1 <= sum(x) <= 2,
}


def tag(name, *content):
    """Numbers among the content are floats."""
    inner = "".join(x if isinstance(x, str) else f'<float value="{x}"/>' for x in content)
    return f"<{name}>{inner}</{name.split()[0]}>"


def define(kind, name, *content):
    return tag(f'define-{kind} name="{name}"', *content)


def ref(name, kind="event"):
    return f'<{kind} name="{name}"/>'


def model(*lines):
    return "\n".join(["<opsa-mef>", *lines, "</opsa-mef>"])


def fork(event, *branches):
    paths = (tag(f'path state="s{place}"', branch) for place, branch in enumerate(branches))
    return tag(f'fork functional-event="{event}"', *paths)


def event_tree(start, *more, name="T"):
    parts = [define("functional-event", "F"), define("sequence", "S"), define("sequence", "R")]
    return define("event-tree", name, *parts, *more, tag("initial-state", start))


def values(text, **options):
    outputs = bpe.read_outputs(io.StringIO(text), **options)
    return {name: bpe.count(problem).value for name, problem in outputs.items()}


TOP, A, B = (
    define("gate", "top", ref("a")),
    define("basic-event", "a", 0.1),
    define("basic-event", "b", 0.2),
)
S, R = ref("S", "sequence"), ref("R", "sequence")
IF_A, IF_B = tag("collect-formula", ref("a")), tag("collect-formula", ref("b"))


def random_tree(seed, connectives=CONNECTIVES):
    """Its text, the events' probabilities, and whether g7 holds under their values."""
    rng, gates = Random(seed), {}
    chances = {f"e{i}": rng.randint(0, 10) / 10 for i in range(6)}
    for place in range(8):
        connective = rng.choice(list(connectives))
        arity = {"not": 1, "iff": 2, "imply": 2}.get(connective, 3)
        gates[f"g{place}"] = connective, rng.sample([*chances, *gates, "on", "off"][place:], arity)

    def holds(events):
        known = dict(zip(chances, events, strict=True)) | {"on": True, "off": False}
        for name, (connective, operands) in gates.items():
            known[name] = CONNECTIVES[connective]([known[x] for x in operands])
        return known["g7"]

    text = model(
        *(
            define("gate", name, tag(x, *map(ref, own)))
            for name, (x, own) in reversed(gates.items())
        ),
        *(define("basic-event", name, p) for name, p in chances.items()),
        define("house-event", "on", '<constant value="true"/>') + define("house-event", "off"),
    )
    return text, [Fraction(str(p)) for p in chances.values()], holds


@pytest.mark.parametrize("seed", range(40))
def test_gate_has_the_probability_of_brute_force(seed):
    text, chances, holds = random_tree(seed)
    expected = sum(
        prod(p if x else 1 - p for p, x in zip(chances, events, strict=True))
        for events in product((False, True), repeat=6)
        if holds(events)
    )
    assert bpe.count(parse(text, output="g7")).value == expected


# Where a figure has six digits, it is what SCRAM 0.16 gives.
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("exponential", 1e-5, "<system-mission-time/>"), 1 - exp(-0.0876)),
        (tag("exponential", 1e-150, 2), 2e-150),
        (tag("GLM", 0.1, 1e-3, 0.02, 50), 0.0659491),
        (tag("Weibull", 1000, 2, 10, 500), 0.213451),
        (tag("periodic-test", 1e-3, 100, 50, 1050), 0.0951626),
        (tag("periodic-test", 1e-3, 100, 50, 1070), 0.0198013),
        (tag("periodic-test", 1e-3, 0.02, 100, 50, 1070), 0.0885593),
        (tag("periodic-test", 1e-3, 1e-3, 100, 50, 1070), 0.455052),
        (tag("periodic-test", 1e-3, 2e-3, 0.02, 100, 50, 0.1, 10, 1, 0.8, 0.05, 1090), 0.188834),
        (tag("periodic-test", 1e-3, 2e-3, 0.02, 100, 50, 0.1, 10, 0, 0.8, 0.05, 1055), 0.996877),
        (tag("lognormal-deviate", -5, 0.3), 0.00704808),
        (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (tag("add", tag("gamma-deviate", 2, 0.01), tag("beta-deviate", 2, 30)), 0.0825),
        (tag("mul", tag("uniform-deviate", 0.1, 0.3), tag("normal-deviate", 0.5, 9)), 0.1),
        (tag("div", tag("sub", 9, 2, 1), tag("pow", 2, 3), tag("sqrt", 4)), 0.375),
        (tag("ite", tag("lt", 1, 2), 0.25, tag("div", 1, 0)), 0.25),
        (tag("switch", tag("case", tag("eq", 1, 2), 0.1), tag("case", 1, 0.2), 0.3), 0.2),
    ],
)
def test_expression_has_its_value(expression, expected):
    (found,) = values(model(TOP, define("basic-event", "a", expression))).values()
    assert float(found) == pytest.approx(expected, rel=3e-6, abs=0)


def test_computed_probability_has_30_digits_and_follows_the_mission_time():
    text = model(TOP, define("basic-event", "a", tag("div", 1, "<system-mission-time/>")))
    assert values(text, mission_time=3) == {"top": Fraction("0." + "3" * 30)}


def group(name, *factors):
    members = tag("members", *(ref(x, "basic-event") for x in "abcd"))
    listed = tag("factors", *(tag("factor", x) for x in factors))
    return tag(
        f'define-CCF-group name="g" model="{name}"', members, tag("distribution", 0.1), listed
    )


@pytest.mark.parametrize(
    ("name", "factors", "by_scram"),
    [
        ("beta-factor", [0.1], 0.012692),
        ("MGL", [0.2, 0.3, 0.1], 0.0141224),
        ("MGL", [0.2], 0.0084462),
        ("alpha-factor", [0.7, 0.2, 0.06, 0.04], 0.0340093),
        ("phi-factor", [0.7, 0.2, 0.06, 0.04], 0.0485876),
    ],
)
def test_common_causes_are_events_of_their_own(name, factors, by_scram):
    top = define("gate", "top", tag('atleast min="3"', *map(ref, "abcd")))
    problem = parse(model(top, group(name, *factors)))
    assert float(bpe.count(problem).value) == pytest.approx(by_scram, rel=5e-6)
    assert list(problem.names)[3:5] == ["[d]", "[a+b+c+d]" if name == "beta-factor" else "[a+b]"]


def test_private_name_wins_in_its_container_and_goes_by_its_path_outside():
    inner = tag('define-component name="c" role="private"', TOP, define("basic-event", "a", 0.5))
    outer = define("gate", "top", tag("and", ref("a"), ref("c.top"), ref("f.c.a")))
    text = model(define("fault-tree", "f", outer, inner), tag("model-data", A))
    assert values(text) == {"top": Fraction("0.05")}
    assert parse(text, output="f.c.top").names == {"f.c.a": 1, "a": 2}


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (fork("F", IF_A + S, IF_B + S), {"S": "0.28"}),
        (tag("collect-expression", 3) + fork("F", IF_A + IF_B + S, R), {"S": "0.06", "R": "3"}),
        (fork("F", *(tag("collect-expression", x) + S for x in (0.25, 0.25))), {"S": "0.5"}),
        (
            fork("F", *(tag("collect-expression", 0.5) + x + S for x in (IF_A, IF_B, ""))),
            {"S": "0.65"},
        ),
        (
            fork(
                "F",
                *[
                    tag("if", '<test-functional-event name="F" state="s1"/>', IF_A, IF_B) + x
                    for x in (S, R)
                ],
            ),
            {"S": "0.2", "R": "0.1"},
        ),
    ],
)
def test_paths_of_a_sequence_are_united_unless_they_part_by_chance(start, expected):
    assert values(model(event_tree(start), A, B)) == {k: Fraction(x) for k, x in expected.items()}


def test_links_rules_branches_and_house_events_are_followed():
    setting = tag('set-house-event name="h"', '<constant value="true"/>')
    link = define("sequence", "on", ref("U", "event-tree"))
    text = model(
        '<define-initiating-event name="I" event-tree="T"/>',
        '<define-initiating-event name="J" event-tree="U"/>',
        event_tree(
            setting + ref("b", "branch"), link, define("branch", "b", ref("on", "sequence"))
        ),
        event_tree(tag("block", ref("r", "rule")) + S, name="U"),
        define(
            "rule", "r", tag("collect-formula", tag("or", ref("a"), tag("and", ref("h"), ref("b"))))
        ),
        A + B + define("house-event", "h"),
    )
    assert values(text) == {"I.S": Fraction("0.28"), "J.S": Fraction("0.1")}


def test_long_chain_of_gates_needs_no_recursion():
    gates = (define("gate", f"g{i}", ref(f"g{i + 1}")) for i in range(5000))
    assert values(model(*gates, define("gate", "g5000", ref("a")), A)) == {"g0": Fraction("0.1")}


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([define("gate", "a", ref("top"))], "cycle of gates"),
        ([define("gate", "a", ref("b"))], "no event 'b'"),
        ([define("gate", "a", tag("majority", ref("b")))], "<majority>"),
        ([define("gate", "a", tag('atleast min="2"', ref("b"))), B], "never"),
        ([define("basic-event", "a")], "no probability"),
        ([define("basic-event", "a", 1.5)], "outside 0 to 1"),
        ([define("basic-event", "a", "<float value='0,5'/>")], "not a number"),
        ([define("basic-event", "a", tag("log", 0))], "no value"),
        ([define("basic-event", "a", tag("exp", 1e99))], "no value"),
        ([define("basic-event", "a", tag("exponential", -1, 1))], "negative"),
        ([define("basic-event", "a", tag("sin", 1))], "<sin>"),
        ([define("basic-event", "a", tag("histogram", 1))], "<histogram>"),
        ([define("basic-event", "a", '<system-mission-time unit="years"/>')], "not converted"),
        (
            [
                define("parameter", "p", ref("p", "parameter")),
                define("basic-event", "a", ref("p", "parameter")),
            ],
            "cycle",
        ),
        ([A + A], "defined in line 3 already"),
        ([A + "<define-substitution/>"], "<define-substitution>"),
        ([A + "<define-alignment/>"], "<define-alignment>"),
        ([A + '<include file="x.xml"/>'], "<include>"),
        ([group("MGL", 0.1, 0.1, 0.1, 0.1)], "each level once"),
        ([group("phi-factor", 0.5)], "sum to 1"),
        ([A + event_tree(tag('set-gate name="top"', ref("a")) + S)], "<set-gate>"),
        ([A + event_tree(ref("b", "branch"), define("branch", "b", ref("b", "branch")))], "cycle"),
    ],
)
def test_refusal_names_line_and_cause(lines, words):
    with pytest.raises(bpe.InputError, match=f"<input>: line 3: .*{re.escape(words)}"):
        parse(model(TOP, *lines))


def test_further_files_are_read_and_named_in_errors(tmp_path):
    (events := tmp_path / "events.xml").write_text(model(A))
    assert run_bpe("count", "--with", events, stdin=model(TOP)).stdout.endswith(" 1e-1\n")
    events.write_text(model(define("basic-event", "a", 2)))
    assert f"{events}: line 2: " in run_bpe("count", "--with", events, stdin=model(TOP)).stderr


def test_several_outputs_need_a_choice_or_are_all_counted():
    text = model(TOP, define("gate", "=b", ref("b")), A, B)
    assert "--all-outputs" in run_bpe("count", stdin=text).stderr
    assert run_bpe("count", "--all-outputs", stdin=text).stdout == "top\t1e-1\n'=b\t2e-1\n"
    run = run_bpe("count", "--all-outputs", "--json", "--exact", "--assume", "-b", stdin=text)
    assert json.loads(run.stdout) == {"outputs": {"top": "2/25", "=b": "0/1"}}
    circuit = "aag 3 2 0 2 1\n2\n4\n6\n7\n6 2 4\no0 both\n"
    assert run_bpe("count", "--all-outputs", stdin=circuit).stdout == "both\t1\n1\t3\n"


@pytest.mark.parametrize(
    "option", [{"mission_time": 1}, {"with_files": "x"}, {"evidence": "x"}, {"output": "x"}]
)
@pytest.mark.parametrize("name", ["bike.cnf", "bike.uvl", "outage.bif"])
def test_option_of_another_format_is_refused(name, option):
    with pytest.raises(bpe.InputError, match="only "):
        bpe.read(DATA / name, **option)


def test_certificate_of_a_sequence_verifies_against_the_model():
    problem = parse(model(event_tree(tag("collect-expression", 3) + IF_A + S), A))
    bpe.count(problem, proof=(certificate := io.BytesIO()))
    assert bpe.verify(problem, proof=certificate.getvalue()).count.value == Fraction("0.3")


@pytest.mark.parametrize("case", cases("models"))
def test_real_model_has_its_value(case):
    run = run_bpe("count", "--json", case["file"], *case["options"].split(), cwd=SHARED / "models")
    assert json.loads(run.stdout)["log10"] == pytest.approx(float(case["log10"]), abs=1e-5)
