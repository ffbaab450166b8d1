"""`count --weights`."""

import io
import json
from fractions import Fraction

import pytest

import bpe
from bpe.api.count_table import counts_by_row
from tests.support import parse, run_bpe

TEXT = "c 1 pump\nc 2 välve, left\np cnf 3 2\nc p weight 3 0.5 0\nc p weight -3 0.5 0\n1 2 0\n3 0\n"
PROBLEM = parse(TEXT)
PLAIN = 'pump,"välve, left"\n0.1,0.5\n1,0\n'
COUNTS = [Fraction(11, 40), Fraction(1, 2)]


def counts(table, subject=PROBLEM, assume=(), exact=False):
    content = table.encode() if isinstance(table, str) else table
    return counts_by_row(subject, io.BytesIO(content), assume, exact, True, bpe.Budget())


@pytest.mark.parametrize(
    "table",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        "pump;välve, left\n0,1;0,5\n;\n\n1;0\n;\n",
        'pump,"välve, left",,\n"0,1","0,5",,\n,,,\n1,0,,',
        "sep=|\npump|2\n1E-01|,5\n1|0\n",
        "pump\tvälve, left\n10%\t50,0 %\n100%\t0%\n",
        "\n2 , 1\n1/2 , 1/10\n0 , 1\n",
        ",-pump,2\nlow,0.9,0.5\nhigh,0,0\n",
    ],
)
def test_tables_of_any_spreadsheet_read_alike(table):
    assert counts(table, exact=True) == COUNTS
    assert counts(table) == pytest.approx(COUNTS, rel=1e-15)


def test_one_column_may_have_decimal_commas():
    assert counts("pump\n0,25\n") == [Fraction(5, 8)]


def test_probabilities_near_0_and_1_keep_their_digits():
    neither, table = bpe.Problem([[-1], [2]]), "1,2\n0.99999999999999999999,1e-300\n"
    assert counts(table, neither)[0] * 10**320 == pytest.approx(1, rel=1e-15)
    assert counts("1,2\n0.5,1e-400\n", neither) == [Fraction(1, 2 * 10**400)]


@pytest.mark.parametrize("subject", [PROBLEM, bpe.compile(PROBLEM)], ids=["formula", "circuit"])
@pytest.mark.parametrize("exact", [False, True])
def test_assumptions_hold_in_every_row(subject, exact):
    assert counts("1,2\n0.25,0.5\n", subject, "-pump", exact) == [Fraction(3, 16)]
    assert counts(
        "1,2\n0.25,0.5\n", subject, bpe.Formula("pump") ^ bpe.Formula("välve, left"), exact
    ) == [Fraction(1, 4)]


@pytest.mark.parametrize(
    ("table", "line", "message"),
    [
        ("", None, "expected a line of variables"),
        ("pump\n", None, "expected a line of variables"),
        ("pump,motor\n0,0\n", 1, "motor"),
        ("\npump,1\n0,0\n", 2, "two columns"),
        ("1,,2\n0,0,0\n", 1, "column 2 has no name"),
        ("1,2\n0,0\n\n0\n", 4, "1 cell"),
        ("1,2\n0,1,0,5\n", 2, "4 cells"),
        ("1,2\n,0\n", 2, "column 1: the cell is empty"),
        *((f"1,2\n0,{cell}\n", 2, "column 2") for cell in ("1.5", "-0.1", "nan", "0_1", "#N/A")),
        *((f"1,2\n0,{cell}\n", 2, "no probability") for cell in ("-1e-999", f"1.{'0' * 30}1")),
    ],
)
def test_wrong_tables_are_refused_with_their_line(table, line, message):
    with pytest.raises(bpe.InputError, match=message) as refusal:
        counts(table)
    assert refusal.value.line == line


def test_a_hidden_variable_is_no_column():
    with pytest.raises(bpe.InputError, match="not shown"):
        counts("2\n0.5\n", bpe.Problem([[1, 2]], show=[1]))


def test_command(tmp_path):
    def run(*arguments, **options):
        return run_bpe(*arguments, "-q", cwd=tmp_path, **options)

    (tmp_path / "in").write_text(TEXT, "utf-8")
    (tmp_path / "rows").write_text(PLAIN, "utf-8")
    assert run("count", "in", "--weights", "rows").stdout == "2.75e-1\n5e-1\n"
    assert run("compile", "in", "--save", "saved").returncode == 0
    done = run("count", "saved", "--weights", "-", "--exact", "--json", stdin=PLAIN)
    assert json.loads(done.stdout) == {"counts": ["11/40", "1/2"]}
    for refused in (("--approx",), ("--proof", "proof"), ("-o", "rows")):
        assert run("count", "in", "--weights", "rows", *refused).returncode == 2, refused
    assert run("count", "--weights", "-", stdin=TEXT).returncode == 2
