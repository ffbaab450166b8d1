import gzip

import pytest

import bpe
from tests.support import parse, run_bpe

NEIGHBOURS = [
    ("SDD", 3, "c ids start at 0\nc\nsdd 1\nL 0 0 1\n"),
    ("SDD", 1, "sdd 1\nT 0\n"),
    ("vtree", 1, "vtree 1\nL 0 1\n"),
    ("BLIF", 3, "# by a tool\n\n.model top\n.inputs a\n"),
    ("OPB", 2, "* note\n* #variable= 1 #constraint= 0\n"),
    ("OPB", 1, "1 x1 +2 ~x2 >= 1;\n"),
    ("OPB", 2, "* note\nmin: -1 x1 ;\n"),
    ("SMT-LIB", 2, "; note\n(set-info :status sat)\n"),
    ("SMT-LIB", 1, "(declare-const a Bool)\n(assert a)\n"),
    ("BIF", 1, '<?xml version="1.0"?>\n<BIF VERSION="0.3">\n'),
    ("SPLOT", 1, '<?xml version="1.0"?>\n<feature_model name="a">\n<meta>\n'),
    ("p sat", 2, "c note\np sat 2\n(*(1 -2))\n"),
    ("p sat", 1, "p satex 2\n(xor(1 =(1 2)))\n"),
    ("p knf", 1, "p knf 3 1\nk 2 1 2 3 0\n"),
]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("name", "line", "text"), NEIGHBOURS)
def test_neighbouring_format_is_refused_by_its_name(name, line, text, end):
    with pytest.raises(bpe.InputError, match=f"<input>: line {line}: this is .*{name}"):
        parse(gzip.compress(text.replace("\n", end).encode()))


@pytest.mark.parametrize("header", ["p sat", "p knf"])
def test_foreign_header_is_named_after_long_comments_too(header):
    with pytest.raises(bpe.InputError, match=f"line 20001: this is .*{header}"):
        parse("c note\n" * 20000 + f"{header} 3 1\n")


def test_binary_circuit_of_ganak_is_refused_with_its_converter(tmp_path):
    (path := tmp_path / "circuit").write_bytes(b"\x89BDNNF\r\n\1\0\0\0")
    run = run_bpe("count", path)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert "Ganak's binary circuit" in run.stderr
    assert "bdnnf to-d4" in run.stderr


@pytest.mark.parametrize(
    "text",
    [
        "features\n  & extras",
        "features | namespace",
        "network & variable",
        "BAYES | MARKOV",
        "sdd & vtree",
        "(assert)",
        "1 x1 = x2",
        "min ? a : b",
        "c sdd 1\nc features\np cnf 1 0\n",
    ],
)
def test_words_of_other_formats_are_still_names(text):
    assert bpe.count(parse(text)).value
