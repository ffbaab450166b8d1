import bz2
import gzip
import io
import lzma
import tracemalloc
from fractions import Fraction
from itertools import chain, repeat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bpe
from bpe_core.formats.dimacs import reader as dimacs_reader
from scripts.generators.random_problems import TASKS, random_problem
from tests.support import parse

PLAIN = (
    "c t pwmc\np cnf 3 2\nc p show 1 2 0\nc p weight 1 0.3 0\nc p weight -1 7/10 0\n1 -2 0\n2 3 0\n"
)
HEAD = "p cnf 3 1\n1 2 0\n"


class Trickle(io.RawIOBase):
    """Gives one byte at a time, as a slow pipe may."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def read(self, size=-1):
        return self.data.read(1)


FORMS = {
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "tabs": PLAIN.replace(" ", " \t").encode(),
    "indented": PLAIN.replace("\n", " \n\n  ").encode(),
    "upper case": PLAIN.upper().encode(),
    "trailing comment": PLAIN.replace("-2 0", "-2 0 c why").encode(),
    "trailer": (PLAIN + "%\n0\n").encode(),
    "two gzip members": gzip.compress(PLAIN[:20].encode()) + gzip.compress(PLAIN[20:].encode()),
    "gzip of utf-16": gzip.compress(PLAIN.encode("utf-16")),
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
    },
    **{module.__name__: module.compress(PLAIN.encode()) for module in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
def test_every_way_of_saving_a_file_reads_the_same(form, stream):
    assert bpe.read(stream(FORMS[form]), strict=True).to_dimacs() == parse(PLAIN).to_dimacs()


@pytest.mark.parametrize("task", TASKS)
def test_written_text_reads_back_the_same(task):
    for seed in range(30):
        problem = random_problem(seed, task)
        again = parse(problem.to_dimacs(), strict=True)
        assert (again.clauses, again.size, again.task) == (problem.clauses, problem.size, task)
        assert (again.show, again.shown_weights()) == (problem.show, problem.shown_weights())


def test_cachet_weights_are_probabilities_and_an_unlisted_variable_is_a_fair_coin():
    half = Fraction(1, 2)
    expected = {1: Fraction(1, 4), -1: Fraction(3, 4), 3: half, -3: half}
    assert parse(HEAD + "w 1 0.25\nw 2 -1\n").shown_weights() == expected


@pytest.mark.parametrize("end", ["", " 0", "\nc p weight 1 .25 0\nc p weight -1 .75 0"])
def test_list_of_weights_goes_by_literal(end):
    problem = parse(f"c weights 0.25 7.5e-1 1 1{end}\np cnf 2 1\n1 2 0\n", strict=True)
    assert problem.shown_weights() == {1: Fraction(1, 4), -1: Fraction(3, 4)}
    assert bpe.count(problem).value == Fraction(5, 4)


@pytest.mark.parametrize(
    "line", ["c weights are below", "c max clause size 3", "c p optshow 1 0", "c the complex part"]
)
def test_prose_is_a_comment(line):
    assert parse(f"{HEAD}{line}\n", strict=True).task == "mc"


def test_show_option_brings_back_weights_that_the_file_hides():
    text = HEAD + "c p show 1 0\nc p weight 2 3 0\nc p weight -2 4 0\n"
    assert parse(text, show="2", strict=True).shown_weights() == {2: 3, -2: 4}


def test_show_option_supplies_a_missing_show_set():
    assert parse("c t pmc\n" + HEAD, show=[1]).show == (1,)


def test_dualiza_comment_names_the_show_set_only_in_that_dialect():
    assert parse("c 1,3\n" + HEAD, dialect="dualiza").show == (1, 3)
    assert parse("c 1,3\n" + HEAD).show is None


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "no formula"),
        ("1 2 0\n", 1, "header"),
        ("<html></html>\n", 1, "not <html>"),
        ("p cnf 3\n", 1, "must read"),
        ("p cnf -3 1\n", 1, "negative"),
        ("p cnf 3 1\n1 4 0\n", 2, "variable 4"),
        ("p cnf 3 1\r\n\r\n1 x 0\r\n", 3, "'x'"),
        ("p cnf 3 1\n1.5 0\n", 2, "'1.5'"),
        ("p cnf 3 1\n1 -0\n", 2, "'-0'"),
        ("p cnf 3 1\n1-2 0\n", 2, "'1-2'"),
        ("p cnf 3 1\n" + "9" * 5000 + " 0\n", 2, "above"),
        ("p cnf 3 2\n1 2\n\n", 2, "cut short"),
        (HEAD + "1\nx1 2 0\n", 4, "XOR"),
        (HEAD + "x1 4 0\n", 3, "variable 4"),
        (HEAD + "x x1 0\n", 3, "'x1'"),
        ("p cnf 3 5\n1 0\nx\n", 3, "cut short"),
        ("c\nx1 2 0\n" + HEAD, 2, "header"),
        ("p cnf 2 1\ne 1 2 0\n", 2, "QDIMACS"),
        (HEAD + "w 1 0.5\nw 2 0.5\nw 2 1/2\nw 2 0.4\n1 x\n", 6, "another weight on line 4"),
        (HEAD + "w 3 0.5\nw 1 0.5\nw 2 0.5\nw 3 0.4\n", 6, "another weight on line 3"),
        (HEAD + "w 1 0.5\nw 2 0.5X\n", 4, "'0.5x' is not a number"),
        (HEAD + "w 1 0.5\nw 2 0.5 1\n", 4, "closing 0"),
        (HEAD + "w 1 0.5\nw 4294967298 0.5\n", 4, "variable 4294967298"),
        (HEAD + "c weights 0.5 0.5\n", 3, "needs 6 numbers"),
        (HEAD + "c p complex 1 0.5 0.25 0\n", 3, "complex weights"),
        (HEAD + "w 1 0.5+0.2i 0\n", 3, "complex weights"),
        (HEAD + "c p weight 1 0.5+0.2i 0\n", 3, "give both"),
        (HEAD + "c p weight 1 1 0\nc p weight 2 0.5 2i 0\n", 4, "'0.5 2i' is not a number"),
        (HEAD + "c p weight 1 1+2i+3i 0\n", 3, "not a number"),
        (HEAD + "c p weight 1 1/0i 0\n", 3, "divides by zero"),
        (HEAD + "c p weight 1 0.5 0.25\n", 3, "closing 0"),
        (HEAD + "c p weight 1 1 2 3 0\n", 3, "closing 0"),
        (HEAD + "c p weight 1 1 2 0\nc p weight 1 1-2i 0\n", 4, "another weight on line 3"),
        (HEAD + "c weights 0.2+0.1j 1 1 1 1 1\n", 3, "complex weights"),
        (HEAD + "c weights -1.6 -inf 0 0 0 0\n", 3, "'-inf' is not a number"),
        (HEAD + "c weights 0,5 0,5 1 1 1 1\n", 3, "'0,5' is not a number"),
        ("c t wmc-complex\n" + HEAD, 1, "complex weights"),
        (HEAD + "%\n3 0\n", 4, "after the closing"),
        (HEAD + HEAD, 3, "second header"),
        (HEAD + "c p show 1 0 2 0\n", 3, "not a variable"),
        (HEAD + "c p show 1,2 0\n", 3, "'1,2'"),
        ("c ind 4 0\n" + HEAD, 1, "above"),
        (HEAD + "c p weight 1 0,5 0\n", 3, "not a number"),
        (HEAD + "c p weight 1 1/0 0\n", 3, "zero"),
        (HEAD + "w 1 0.5 0.5 0\n", 3, "weight line"),
        (HEAD + "c p weight 4 0.5 0\n", 3, "variable 4"),
        (HEAD + "c p weight 1 2 0\n", 3, "give both"),
        (HEAD + "w 1 2\n", 3, "Cachet"),
        (HEAD + "w 1 0.5\nc p weight 2 0.5 0\n", 4, "mixed"),
        (HEAD + "c t mc\nc t wmc\n", 4, "line 3"),
        (HEAD + "c MUST MULTIPLY BY 2**9999999999\n", 3, "limit"),
        ("p wcnf 3 1\n2 1 3 0\n", 1, "MaxSAT"),
        (b"\x1f\x8b" + b"x" * 30, 1, "damaged"),
        (lzma.compress(HEAD.encode())[:-20], 1, "cut short"),
        (b"PK\x03\x04rest", 1, "zip"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_bad_input_is_refused_with_line_and_cause(text, line, cause):
    with pytest.raises(bpe.InputError) as caught:
        parse(text)
    assert caught.value.line == line
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 2\n1 2 0\n",
        "p cnf 3 1\n1 2",
        HEAD + "c p weight 1 0.3 0\n",
        HEAD + "c t mc\nc p show 1 0\n",
        HEAD + "c p show 1 0\nc ind 2 0\n",
        HEAD + "c show 1 2 0\n",
        HEAD + "c weights 0.5 0.5 1 1 1 1\nc p weight 1 2 0\nc p weight -1 3 0\n",
        HEAD + "c weights 0.5 0.5 and so on\n",
        HEAD + "c max 1 0\nc max 2 0\nc ind 3 0\n",
        HEAD + "cc$K$ALWAYS_SUM\ncc$C$1$0.25$+$\n",
        HEAD + "c t maxmc\n",
        HEAD + "c p algebra tropical 0\n",
        HEAD + "w 1 0.3 0\n",
    ],
)
def test_doubtful_input_warns_and_is_refused_when_strict(text):
    assert len(parse(text).warnings) == 1
    with pytest.raises(bpe.InputError):
        parse(text, strict=True)


WORDS = "p cnf c t show weight ind w vp % 0 1 -1 2 -2 3 .5 1/3 1e5 pmc x \n \n \n \0 \xff"


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from(WORDS.split(" ")), max_size=25))
def test_any_text_is_read_or_refused_in_one_line(words):
    try:
        message = repr(parse(("p cnf 3 2\n" + " ".join(words)).encode("latin-1")))
    except bpe.InputError as error:
        message = str(error)
    assert message.startswith(("<Problem", "<input>: line "))
    assert message.isprintable()


class Endless(io.RawIOBase):
    def __init__(self, line):
        self.pieces = chain([HEAD.encode()], repeat(line * 100_000))

    def read(self, size=-1):
        return next(self.pieces)


@pytest.mark.parametrize("line", [b"\n", b"c\n", b"c p show 1 0\n"])
def test_endless_filler_is_refused(monkeypatch, line):
    monkeypatch.setattr(dimacs_reader, "MAX_IDLE_BYTES", 10**6)
    monkeypatch.setattr(dimacs_reader, "MAX_IDLE_LINES", 1000)
    with pytest.raises(bpe.InputError, match="past the limit"):
        bpe.read(Endless(line))


def test_memory_follows_the_file_and_not_its_header():
    tracemalloc.start()
    reduced = bpe.preprocess(parse("p cnf 100000000 2\n1 2 0\n-2 100000000 0\n"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert reduced.num_variables == 100_000_000
    assert peak < 20 * 2**20


@pytest.mark.parametrize("message", ["Segmentation fault", "Killed", "Error 1", "junk 1"])
def test_another_program_s_message_is_not_counted_in_silence(message):
    assert "no operator" in parse(message + "\n").warnings[0]


@pytest.mark.parametrize("text", ["x | y\ny | z", "x\n-- then\n!y -> z", "(x | y)\ny ^ z"])
def test_one_constraint_to_a_line_without_brackets_gets_a_warning(text):
    assert "brackets around each constraint" in parse(text).warnings[0]


@pytest.mark.parametrize("text", ["x1", "x | y\n& z", "rain and snow", "not rain", "True"])
def test_plain_formula_gets_no_warning(text):
    assert not parse(text).warnings


@pytest.mark.parametrize(
    ("text", "place", "total"),
    [
        ("a b | d", "line 1: column 3", 5),
        ("a(b | c)", "line 1: column 2", 3),
        ("(x | y)\n(y | z)", "line 2: column 1", 5),
        ("x |\ny !z", "line 2: column 3", 5),
        ("(x\ny) | z", "line 2: column 1", 5),
    ],
)
def test_operands_side_by_side_get_a_warning_outside_dualiza(text, place, total):
    problem, in_dialect = parse(text), parse(text, dialect="dualiza", strict=True)
    assert [f"{place}: operands side by side" in x for x in problem.warnings] == [True]
    assert bpe.count(problem).value == bpe.count(in_dialect).value == total


@pytest.mark.parametrize("line", ["c p shwo 1 0", "c p weigth 1 0.3 0", "c p hide 2 3 0"])
def test_unknown_directive_gets_a_warning(line):
    assert "taken as a comment" in parse(f"p cnf 3 1\n1 2 0\n{line}\n").warnings[0]


def test_literals_of_every_length_are_read_whatever_follows():
    numbers = [
        sign * int("987654321"[-size:]) // 10 or 1 for size in range(1, 10) for sign in (1, -1)
    ]
    for gap in (" ", "\t", "\n", "  ", " 000"):
        words = [str(number) if number < 0 else f"{gap[1:]}{number}" for number in numbers]
        text = f"p cnf 100000000 1\n{gap[0].join(words)} 100000000 0\n"
        assert list(parse(text).clauses) == [[*numbers, 100_000_000]]


@pytest.mark.parametrize("byte", [b"/", b":", b"x", b"\0", b"\x80", b"\xb5", b"\xff"])
def test_byte_next_to_the_digits_is_no_digit(byte):
    for size in range(1, 10):
        with pytest.raises(bpe.InputError, match="not a literal"):
            parse(b"p cnf 100000000 1\n" + b"0" * (size - 1) + b"1" + byte + b"1 2 3 4 5 0\n")
