import gzip
from fractions import Fraction
from itertools import product
from random import Random

import pytest

import bpe
from bpe_core.circuits.circuit import TRUE, Circuit
from bpe_core.circuits.encoding import encode
from scripts.oracles import brute_force
from tests.support import parse, run_bpe

NAMES = "abcde"
OPERATORS = {
    "({} & {})": lambda a, b: a & b,
    "({} ({}))": lambda a, b: a & b,
    "({} | {})": lambda a, b: a | b,
    "({} ^ {})": lambda a, b: a ^ b,
    "({} = {})": lambda a, b: a ^ b ^ True,
    "({} <-> {})": lambda a, b: a ^ b ^ True,
    "({} -> {})": lambda a, b: (a ^ True) | b,
    "({} <- {})": lambda a, b: a | (b ^ True),
    "({} and {})": lambda a, b: a & b,
    "({} OR {})": lambda a, b: a | b,
    "({} Xor {})": lambda a, b: a ^ b,
    "(not {})": lambda a: a ^ True,
    "!{}": lambda a: a ^ True,
    "~{}": lambda a: a ^ True,
    "And({}, {}, {})": lambda a, b, c: a & b & c,
    "Or({}, {})": lambda a, b: a | b,
    "Xor({},{},{})": lambda a, b, c: a ^ b ^ c,
    "Nand({}, {})": lambda a, b: (a & b) ^ True,
    "Nor({}, {})": lambda a, b: (a | b) ^ True,
    "Xnor({}, {}, {})": lambda a, b, c: a ^ b ^ c ^ True,
    "Implies({}, {})": lambda a, b: (a ^ True) | b,
    "ITE({}, {}, {})": lambda a, b, c: a & b | (a ^ True) & c,
    "Equivalent({}, {}, {})": lambda a, b, c: ((a ^ b) | (b ^ c)) ^ True,
    "Equal({}, {})": lambda a, b: a ^ b ^ True,
    "Unequal({}, {}, {})": lambda a, b, c: (a ^ b) | (b ^ c),
    "({} ? {} : {})": lambda a, b, c: a & b | (a ^ True) & c,
}
# Two outputs over the inputs x and y: x and not y, and its negation.
TWO_OUTPUTS = "aag 3 2 0 2 1\n2\n4\n6\n7\n6 2 5\ni0 x\ni1 y\no0 only\no1 rest\nc\nany text\n"


def random_formula(rng, depth):
    """Its text, and a function that evaluates it on Booleans or builds it from formulas."""
    if not depth or rng.random() < 0.1:
        word = rng.choice(NAMES * 3 + "01")
        return word, lambda values: values.get(word, word == "1")
    form, function = rng.choice(list(OPERATORS.items()))
    parts = [random_formula(rng, depth - 1) for _ in range(form.count("{}"))]
    text = form.format(*(part[0] for part in parts))
    return text, lambda values: function(*(part[1](values) for part in parts))


def truth_table(problem):
    """The models among the assignments to NAMES, by enumeration."""
    cubes = list(bpe.enumerate(problem))
    table = []
    for row in product((False, True), repeat=len(NAMES)):
        values = zip(NAMES, row, strict=True)
        true = {problem.names.get(name, 0) * (1 if value else -1) for name, value in values}
        table.append(sum(true.issuperset(cube) for cube in cubes))
    return table


def test_formulas_read_and_built_have_their_truth_tables():
    rng = Random(0)
    for _ in range(120):
        text, evaluate = random_formula(rng, rng.randint(1, 5))
        rows = product((False, True), repeat=len(NAMES))
        expected = [evaluate(dict(zip(NAMES, row, strict=True))) for row in rows]
        built = bpe.Formula.all([evaluate({name: bpe.Formula(name) for name in NAMES})])
        for problem in (parse(text, format="formula"), built.to_problem()):
            assert truth_table(problem) == expected, text
            total = sum(expected) >> (len(NAMES) - problem.num_inputs)
            assert bpe.count(problem).value == total
            assert bpe.count(parse(bpe.preprocess(problem).to_dimacs())).value == total
            assert problem.num_variables > 14 or brute_force.count(problem) == total


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("!a b ^ c | d", "(((!a) & b) ^ c) | d"),
        ("a | b ^ c & d", "a | (b ^ (c & d))"),
        ("a | b ? c : d | e", "(a | b) ? c : (d | e)"),
        ("a ? b : c ? d : e", "a ? b : (c ? d : e)"),
        ("a = b ? c : d = e", "(a = (b ? c : d)) = e"),
        ("a = b = c = d", "((a = b) = c) = d"),
        ("a = b -> c = d", "(a = b) -> (c = d)"),
        ("a or b xor c and not d", "a | (b ^ (c & !d))"),
        ("not a | b and c", "!(a | b) & c"),
        ("a | b AND c ^ d", "(a | b) & (c ^ d)"),
        ("not not a and !not b", "a & b"),
        ("a or b ? c : d or e", "(a | b) ? c : (d | e)"),
        ("not a = b and c -> d", "((!a) = (b & c)) -> d"),
        ("(a | b | False) & (not c) & TRUE", "(a | b) & !c"),
        ("~a & b | ~(c ^ d)", "((!a) & b) | !(c ^ d)"),
        ("Not(a) & Or(b, c)", "!a & (b | c)"),
        ("Not(a)\n& b -- note\n& Implies (c,\nd)", "!a & b & (c -> d)"),
        ("Not(And(a))", "!a"),
        ("~a Or (b) And(c)", "!a | (b & c)"),
        ("Or(a -> b, c ? d : e) & not a", "((a -> b) | (c ? d : e)) & !a"),
        ("Not(a) & b -- so, no call", "!(a & b)"),
        ("a\nOr(b)\nAnd(c)", "a | (b & c)"),
        ("a <--- note\nb", "a | !b"),
        ("-- note\r\na !b--c\r\n(c)", "a & !b & c"),
    ],
)
def test_operators_bind_in_the_stated_order(text, bracketed):
    assert truth_table(parse(text)) == truth_table(parse(bracketed))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a &\n  | b", "line 2: column 3: expected a name"),
        ("a -> b -> c", "line 1: column 8: '->' cannot follow"),
        ("(a | b -- c\n\n", "line 1: column 7: the formula ends before ')'"),
        ("a)", "line 1: column 2: ')' has no"),
        ("(a ? b)", "line 1: column 7: expected the ':'"),
        ("a : b", "line 1: column 3: ':' has no"),
        ("a & 12", "line 1: column 5: expected a name"),
        ("a & ¬b", "line 1: column 5: expected a name, 0, 1, '!' or '(', not '¬'"),
        ("a & Or", "line 1: column 5: expected a name, 0, 1, '!' or '(', not 'or'; it is a name"),
        ("Implies(a, b, c)", "line 1: column 16: 'Implies' takes 2 operands, not 3"),
        ("OneHot(a, b)", "line 1: column 9: ',' is in none of the calls And, Or"),
        ("Or(a ? b, c)", "line 1: column 9: expected the ':'"),
        ("Or(a, b", "line 1: column 8: the formula ends before ')'"),
        ("Or(a, )", "line 1: column 7: expected a name"),
        ("a &\nNot(|)\n& ~b", "line 2: column 5: expected a name"),
        ("a &\nNot(|)\n& b", "line 2: column 5: expected a name"),
        ("a &", "line 1: column 4: the formula ends"),
        ("-- nothing\n", "line 1: column 1: no formula"),
        ("aag 1 0 1 1 0\n2 3\n2\n", "line 1: the circuit has latches"),
        ("aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", "line 1: the circuit has justice"),
        ("aag 1 1 0 0 0 1 1\n2\n2\n", "line 4: the file ends where the header promises a constr"),
        ("aag 1 1 0 1 0\n2\n2\nb0 bad\n", "line 4: 'b0 bad' names something"),
        ("aag 1 1 0 0 0\n2\n", "line 1: the circuit has no output"),
        ("aag 1 1 0\n", "line 1: the header must read"),
        ("aag 90000000 90000000 0 1 0\n2\n", "line 3: the file ends"),
        ("aig 900000000 900000000 0 1 0\n2\n", "line 1: inputs and gates are past the limit"),
        ("aag 2 2 0 1 0\n2\n2\n2\n", "line 3: literal 2 is defined twice"),
        ("aag 2 1 0 1 0\n2\n4\n", "line 3: literal 4 is neither"),
        ("aag 1 1 0 1 0\n2\n4\n", "line 3: literal 4 is above"),
        ("aag 3 1 0 1 2\n2\n4\n4 2 6\n6 4 2\n", "line 5: gate 6 depends on itself"),
        ("aag 3 2 0 1 0\n2\n4\n2\n6 2 4\n", "line 5: '6 2 4' is not a symbol"),
        ("aig 3 2 0 1 1\n6\n\x02", "the file ends in the binary gate 6"),
        ("aig 3 2 0 1 1\n6\n\x02\x07", "operand out of range"),
        ("aig 8 7 0 1 1\n16\n\x02\n".replace("\n", "\r\n"), "line 1: binary AIGER is damaged"),
        ("aig 8 7 0 1 1\n16\n\x02\n".replace("\n", "\r"), "line 1: binary AIGER is damaged"),
        ("aag 2 2 0 1 0\r2\r2\r2\r", "line 3: literal 2 is defined twice"),
        (TWO_OUTPUTS, "line 1: the circuit has 2 outputs"),
    ],
)
def test_bad_circuit_is_refused_with_its_place(text, message):
    with pytest.raises(bpe.InputError) as caught:
        parse(text)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "text", ["", "c only a comment\n", "1 0\n", "c\n1 -2 0\n", "p cnf\n", "p cnf a b"]
)
def test_damaged_dimacs_does_not_pass_for_a_formula(text):
    with pytest.raises(bpe.InputError, match=r"header|not a"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "names", "total"),
    [
        ("Or(x[0,1], ~cell.on[2], x[1,1])", ["x[0,1]", "cell.on[2]", "x[1,1]"], 7),
        ("c[0]", ["c[0]"], 1),
        ("~door", ["door"], 1),
        ("Ω | (λ_1 & ~tür)", ["Ω", "λ_1", "tür"], 5),
        ("Implies(door, lamp)", ["door", "lamp"], 3),
        ("Equal | ~ITE", ["Equal", "ITE"], 3),
    ],
)
def test_printed_formula_of_sympy_or_pyeda_raises_no_doubt(text, names, total):
    problem = parse(text, strict=True)
    assert (list(problem.names), bpe.count(problem).value) == (names, total)


def test_name_of_a_call_is_a_variable_where_the_text_needs_no_call():
    assert list(parse("Implies(a | b)").names) == ["Implies", "a", "b"]
    assert list(parse("And(a) | Not(b)", dialect="dualiza").names) == ["And", "a", "Not", "b"]


def test_words_are_names_in_the_dialect_of_dualiza():
    problem = parse("not | and or | True", dialect="dualiza", strict=True)
    assert (list(problem.names), bpe.count(problem).value) == (["not", "and", "or", "True"], 13)
    assert list(parse("notice or android or true_").names) == ["notice", "android", "true_"]


def test_not_between_two_signs_gets_a_warning():
    assert "column 11: the 'not'" in parse("a & not b | c").warnings[0]
    assert not parse("a & not b or not c | !d").warnings


@pytest.mark.parametrize(
    ("text", "total"),
    [("c & d", 1), ("p | q", 3), ("cat dog", 1), ("1", 1), ("p or q", 3), ("C AND d\n", 1)],
)
def test_formula_may_start_with_the_letters_of_dimacs(text, total):
    assert bpe.count(parse(text)).value == total


@pytest.mark.parametrize(("opening", "total"), [("(", 1), ("!(", 1), ("b | (", 3)])
def test_deep_nesting_needs_no_stack(opening, total):
    assert bpe.count(parse(opening * 100_000 + "a" + ")" * 100_000)).value == total


def test_deep_python_formula_needs_no_stack():
    formula = bpe.Formula("a")
    for level in range(20_000):
        formula |= bpe.Formula(f"x{level % 9}")
    assert bpe.count(formula).value == 2**10 - 1


def test_python_formula_takes_weights_and_show_by_name():
    a, b, c = map(bpe.Formula, "abc")
    problem = a.ite(b, c.iff(b)).to_problem(show="a", weights={"a": "1/4", "-a": "1/2"})
    assert bpe.count(problem).value == Fraction(3, 4)
    with pytest.raises(TypeError, match="no truth value"):
        bool(a)


def test_aiger_output_and_show_go_by_name_or_number():
    counts = [bpe.count(parse(TWO_OUTPUTS, output=o)).value for o in (0, "1", "only", "rest")]
    assert counts == [1, 3, 1, 3]
    assert list(bpe.enumerate(parse(TWO_OUTPUTS, output=0, show="y"))) == [[-2]]
    for options in ({"output": 2}, {"output": 0, "show": "3"}):
        with pytest.raises(bpe.InputError, match="there is no"):
            parse(TWO_OUTPUTS, **options)


def test_bad_states_are_outputs_and_constraints_hold_for_all():
    text = "aag 4 3 0 1 1 1 2\n2\n4\n6\n2\n3\n9\n6\n8 2 4\nb0 alarm\nc1 on\nc\nc7 free text\n"
    counts = [bpe.count(parse(text, output=choice)).value for choice in (0, 1, "alarm")]
    assert counts == [1, 2, 2]
    with pytest.raises(bpe.InputError, match="did you mean 'alarm'"):
        parse(text, output="alarms")


def test_constraints_alone_are_counted():
    assert bpe.count(parse(b"aig 3 2 0 0 1 0 1\n7\n\x02\x02")).value == 3


@pytest.mark.parametrize("records", [b"cn\0\0\0\2a\0\n", b"i0 a\ncq\0\0\0\4\n\xff\ri9 x\n"])
def test_binary_records_of_abc_are_comments(records):
    assert bpe.count(parse(b"aig 3 2 0 1 1\n6\n\x02\x02" + records, strict=True)).value == 1


def test_output_that_may_be_a_position_or_a_name_gets_a_warning():
    text = "aag 1 1 0 2 0\n2\n2\n1\no0 1\n"
    problems = [parse(text, output=choice) for choice in ("1", 1, "0")]
    assert [(bpe.count(p).value, len(p.warnings)) for p in problems] == [(2, 1), (2, 0), (1, 0)]


def test_second_output_option_is_refused():
    run = run_bpe("count", "--output", "0", "--output", "1", stdin=TWO_OUTPUTS)
    assert (run.returncode, run.stdout) == (2, "")
    assert "--output is given twice" in run.stderr


@pytest.mark.parametrize("end", ["\r", "\r\n", "\r\r\n"])
def test_ascii_aiger_may_have_any_line_ends(end):
    problem = parse(TWO_OUTPUTS.replace("\n", end), output="only")
    assert problem.names == {"x": 1, "y": 2}
    assert list(bpe.enumerate(problem)) == [[1, -2]]


def test_binary_gate_may_hold_the_bytes_of_a_line_end():
    assert list(bpe.enumerate(parse(b"aig 12 11 0 1 1\n24\n\r\n"))) == [[-5]]


def test_binary_aiger_is_read_packed_and_with_long_deltas():
    text = b"aig 101 100 0 1 1\n203\n\x02\xc6\x01"
    for data in (text, gzip.compress(text)):
        assert list(bpe.enumerate(parse(data), assume=[1])) == [[1, -100]]


def test_equal_and_nested_gates_are_encoded_once():
    assert parse("(a & (b & c)) ^ d | (c b a) ^ e").num_variables == 5 + 4


def test_encoding_keeps_to_the_time_limit():
    circuit = Circuit()
    output = circuit.parity(range(1, 100_000))
    assert output > TRUE
    with pytest.raises(bpe.TimeLimitError):
        encode(circuit, output, 100_000, {}, bpe.Budget(timeout=1e-9))


def test_dualiza_list_that_ends_in_a_blank_is_a_comment_with_a_warning():
    problem = parse("c 1 \np cnf 2 0\n", dialect="dualiza")
    assert problem.show is None
    assert "remove the last blank" in problem.warnings[0]
    assert parse("c 1\r\np cnf 2 0\r\n", dialect="dualiza").show == (1,)
