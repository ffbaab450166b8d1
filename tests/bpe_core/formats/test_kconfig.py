import pytest

import bpe
from tests.support import parse

MODEL = (
    "#item FAN\n(!def(FAN)|def(POWER))\n#item MODE\n(def(MODE=a b)|def(MODE=--x#1&!))\n"
    "!def(MODE=a b)|!def(MODE=--x#1&!)\n#choice PICK\n\n"
)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_are_conjoined_over_the_names_in_def(end):
    problem = parse(MODEL.replace("\n", end), strict=True)
    assert list(problem.names) == ["FAN", "POWER", "MODE=a b", "MODE=--x#1&!"]
    assert bpe.count(problem).value == 6
    assert bpe.count(problem, assume="MODE=a b,-POWER").value == 1
    assert bpe.count(parse(MODEL, show="MODE=*")).value == 2


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("def(A)", 1),
        ("# note\n\n  ! ( def(A) & def(B) )\n", 3),
        ("def(A)|def(B)&def(C)\n!def(A)|def(B)\n", 3),
        ("def(not)|def(1)|def(True)|def(64BIT)\n", 15),
        ("True\n(def(A)|0)\n", 1),
        ("def(A)\n!def(A)\n", 0),
        ("# a comment\n" * 5000 + "#item A\n" * 5000 + "def(A)|def(B)", 3),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_model_is_told_by_its_content(text, total):
    assert bpe.count(parse(text, strict=True)).value == total


@pytest.mark.parametrize("padding", [0, 2**16])
@pytest.mark.parametrize(
    "name",
    ["A=$(B)/x", "A=()", "A=(x)|def(y)", "(A)", "A=" + "(" * 500 + ")" * 500, "A=b==CONFIG_C"],
)
def test_name_may_hold_balanced_brackets(name, padding):
    problem = parse(f"(!def({name}){' ' * padding}|def(Z))&def({name})\n", strict=True)
    assert (list(problem.names), bpe.count(problem).value) == ([name, "Z"], 1)


@pytest.mark.parametrize(
    ("text", "names", "total"),
    [
        ("def(A==CONFIG_B)\ndef(A)\n!def(B)", "AB", 0),
        ("!def(A==CONFIG_B)\ndef(A)|def(B)", "AB", 2),
        ("def(C)|def(B==CONFIG_A)&def(A==CONFIG_C)", "CBA", 5),
        ("def(A==CONFIG_A)", "A", 2),
    ],
)
def test_equality_of_two_options_is_their_equivalence(text, names, total):
    problem = parse(text, strict=True)
    assert (list(problem.names), bpe.count(problem).value) == (list(names), total)


def test_option_that_no_constraint_holds_gets_a_warning():
    problem = parse(MODEL + "".join(f"#item IDLE{number}\n" for number in range(5)))
    assert bpe.count(problem).value == 6
    assert [warning.partition(": ")[2] for warning in problem.warnings] == [
        "line 8: an option that no constraint holds is not counted: "
        "'IDLE0', 'IDLE1', 'IDLE2' and 2 more"
    ]


def test_format_option_overrides_the_content():
    assert list(parse("def(a | b)", format="formula").names) == ["def", "a", "b"]
    with pytest.raises(bpe.InputError, match="no formula"):
        parse("", format="kconfig")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("def(A) def(B)", "column 8: expected '&', '|' or ')'"),
        ("def(A)->def(B)", "column 7: expected '&', '|' or ')'"),
        ("def(A)|B", "column 8: expected def(NAME)"),
        ("not def(A)", "column 1: expected def(NAME)"),
        ("def(A=$(B)", "column 1: 'def' takes a name"),
        ("def(A=$(B))|C", "column 13: expected def(NAME)"),
        ("(def(A)|def(B", "column 9: 'def' takes a name"),
        ("(def(A)|def(B)", "the formula ends before ')'"),
        ("def(A)|", "the formula ends before its last operand"),
    ],
)
def test_bad_constraint_is_refused_with_its_place(line, message):
    with pytest.raises(bpe.InputError) as caught:
        parse(f"def(Z)\n{line}\ndef(Y)\n")
    assert f"line 2: {message}" in str(caught.value)
