import base64
import hashlib
import io
import json
from fractions import Fraction
from random import Random

import pytest

import bpe
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.bpe.api.test_compile import assert_answers, text_of
from tests.support import GATE, parse, run_bpe

# Files of every released version must keep opening. Never edit a sample; add one per version.
VERSION_1 = base64.b64decode(
    "YnBlLWNpcmN1aXQgMQp7InZhcmlhYmxlcyI6IDYsICJpbnB1dHMiOiA2LCAic2hvdyI6IFsxLCAyLCAzLCA1LCA2XSwg"
    "IndlaWdodHMiOiBbWzEsICIxLzMiXSwgWy0xLCAiMS8xIl1dLCAibXVsdGlwbGllciI6ICIzLzEiLCAibmFtZXMiOiB7"
    "ImEgYiI6IDF9LCAidmVjdG9ycyI6IHsid29yZCI6IFsyLCAtNl19LCAicHJvdGVjdGVkIjogbnVsbCwgInVuaXRzIjog"
    "WzVdLCAibnVtYmVycyI6IFsxLCAyLCAzXSwgImxlbmd0aHMiOiBbMiwgMywgN119CgIAAAABAAAAAwAAAAMAAAABAAAA"
    "AQAAAAIAAAAIAAAAAAAAAAQAAAAHAAAACQAAACV8tLoZ9HGdS7+P/HYVocsAYzvppvXWjY26jkR7aVUt"
)
VERSION_2 = base64.b64decode(
    "YnBlLWNpcmN1aXQgMgp7InZhcmlhYmxlcyI6IDYsICJpbnB1dHMiOiA2LCAic2hvdyI6IFsxLCAyLCAzLCA1LCA2XSwg"
    "IndlaWdodHMiOiBbWzEsICIxLzMiXSwgWy0xLCAiMS8xIl1dLCAibXVsdGlwbGllciI6ICIzLzEiLCAibmFtZXMiOiB7"
    "ImEgYiI6IDF9LCAidmVjdG9ycyI6IHsid29yZCI6IFsyLCAtNl19LCAicHJvdGVjdGVkIjogbnVsbCwgInVuaXRzIjog"
    "WzVdLCAibnVtYmVycyI6IFsxLCAyLCAzXSwgImxlbmd0aHMiOiBbNCwgNiwgMTEsIDQsIDhdfQoBAAAAAgAAAAIAAAAB"
    "AAAAAgAAAAIAAAACAAAAAgAAAAIAAAABAAAAAQAAAAIAAAABAAAAAgAAAAAAAAAHAAAABQAAAAkAAAAEAAAACgAAAAsA"
    "AAACAAAAAgAAAAEAAAADAAAAAQAAAAIAAAD/////AwAAAAUAAAAEAAAA/v///wEAAABKdC0tfamc0revcktZ9dKCwTUb"
    "tdM44guP3E9hhc4iXg=="
)
each_version = pytest.mark.parametrize("sample", [VERSION_1, VERSION_2], ids=["1", "2"])


def saved(compiled):
    compiled.save(file := io.BytesIO())
    return file.getvalue()


def sealed(body):
    return io.BytesIO(body + hashlib.sha256(body).digest())


@pytest.mark.parametrize("task", TASKS)
def test_loaded_circuit_answers_as_brute_force_does(task):
    for seed in range(40):
        problem = random_problem(seed, task)
        protect = brute_force.shown_variables(problem)[:2] if seed % 3 == 0 else None
        compiled = bpe.compile(problem, protect=protect)
        loaded = bpe.load(io.BytesIO(saved(compiled)))
        assert (loaded.variables, text_of(loaded)) == (compiled.variables, text_of(compiled))
        assert_answers(loaded, problem, Random(seed))


@each_version
def test_file_of_each_version_opens_whole(sample):
    loaded = bpe.load(io.BytesIO(sample))
    assert (loaded.variables, loaded.count().task) == ([1, 2, 3, 5, 6], "pwmc")
    assert loaded.count().value == 3 * 2 * (1 + 1 + Fraction(1, 3) + Fraction(1, 3))
    assert loaded.count(assume="a b,word[1]").value == 2
    assert next(loaded.sample(assume="a b,2,6")) == [1, 2, 3, 5, 6]


@each_version
def test_any_changed_or_missing_byte_is_refused(sample):
    for place in range(len(sample)):
        flipped = sample[:place] + bytes([sample[place] ^ 4]) + sample[place + 1 :]
        for damaged in (flipped, sample[:place]):
            with pytest.raises(bpe.InputError):
                bpe.load(io.BytesIO(damaged))


def test_later_version_is_told_from_damage():
    with pytest.raises(bpe.InputError, match="version 3 needs a later release"):
        bpe.load(io.BytesIO(VERSION_1.replace(b"circuit 1", b"circuit 3")))


@each_version
def test_right_checksum_over_wrong_content_is_refused(sample):
    first, fields, words = sample[:-32].split(b"\n", 2)
    for name in json.loads(fields):
        for value in ("x", [[]], -1.5):
            changed = json.dumps(json.loads(fields) | {name: value}).encode()
            with pytest.raises(bpe.InputError):
                bpe.load(sealed(b"\n".join([first, changed, words])))
    for place in range(0, len(words), 4):
        changed = words[:place] + (1000).to_bytes(4, "little") + words[place + 4 :]
        with pytest.raises(bpe.InputError, match="do not fit"):
            bpe.load(sealed(b"\n".join([first, fields, changed])))


def test_calls_that_need_a_formula_say_so():
    compiled = bpe.compile(parse(GATE))
    for given in (compiled, io.BytesIO(saved(compiled))):
        with pytest.raises(bpe.InputError, match="compiled circuit"):
            bpe.preprocess(given)
    with pytest.raises(bpe.InputError, match="not a compiled circuit"):
        bpe.load(io.StringIO(GATE))
    with pytest.raises(bpe.InputError, match="binary mode"):
        compiled.save(io.StringIO())
    with pytest.raises(bpe.InputError, match="needs no engine"):
        bpe.count(compiled, engine="tables")


def test_commands_take_what_compile_saved(tmp_path):
    def run(*arguments):
        return run_bpe(*arguments, "-q", cwd=tmp_path)

    (tmp_path / "in").write_text("(a | b) & (b -> c)")
    assert run("compile", "in", "--save", "saved.gz").stdout == ""
    assert run("count", "saved.gz", "--assume", "b").stdout.endswith("int 2\n")
    assert run("marginals", "saved.gz").stdout == run("marginals", "in").stdout
    assert run("sample", "saved.gz", "--assume", "-a").stdout == "v -a b c 0\n"
    assert run("compile", "in", "--save", "saved", "-o", "nnf").returncode == 0
    assert run("count", "nnf", "--variables", 3).stdout == run("count", "saved").stdout
    for refused in (
        ("compile", "in", "--save", "in"),
        ("compile", "in", "--save", "x", "-o", "./x"),
        ("count", "saved", "--show", "a"),
        ("count", "in", "--variables", 3),
        ("enumerate", "saved"),
    ):
        assert run(*refused).returncode == 2, refused
