"""One line declares 10**8 variables. Every call answers, or ends at its limit."""

import io
import time

import pytest

import bpe
from bpe_core.runtime import machine
from tests.support import parse, run_bpe

HEADER = "p cnf 100000000 1\n1 2 0\n"
CIRCUIT = b"aig 100000000 99999999 0 1 1\n200000000\n\x02\x02"
CALLS = {
    "marginals": lambda **limits: bpe.marginals(parse(HEADER), **limits),
    "compiled marginals": lambda **limits: bpe.compile(parse(HEADER)).marginals(**limits),
    "sample": lambda **limits: bpe.sample(parse(HEADER), **limits),
    "compiled sample": lambda **limits: bpe.compile(parse(HEADER)).sample(**limits),
    "best": lambda **limits: bpe.best(parse(HEADER), **limits),
    "compiled best": lambda **limits: bpe.compile(parse(HEADER)).best(**limits),
}
ARRAY_CALLS = {
    "support": lambda **limits: bpe.support(parse(HEADER), **limits),
    "support of a circuit": lambda **limits: bpe.support(parse(CIRCUIT), **limits),
    "enumerate": lambda **limits: bpe.enumerate(parse(HEADER), full=True, **limits),
    "emit support": lambda **limits: bpe.preprocess(parse(HEADER), emit_support=True, **limits),
    "keep numbering": lambda **limits: bpe.preprocess(parse(HEADER), keep_numbering=True, **limits),
    "protect": lambda **limits: bpe.preprocess(parse(HEADER), protect=[10**8], **limits),
}


def with_spare(megabytes):
    return machine.resident_bytes() / 2**20 + megabytes


@pytest.mark.parametrize("name", CALLS | ARRAY_CALLS)
def test_result_that_cannot_fit_is_given_up_before_it_is_built(name):
    with pytest.raises(bpe.MemoryLimitError, match="variables need over"):
        (CALLS | ARRAY_CALLS)[name](memory=with_spare(200))


@pytest.mark.parametrize("name", CALLS)
def test_time_limit_holds_with_memory_to_spare(monkeypatch, name):
    monkeypatch.setattr(machine, "available_bytes", lambda: 2**40)
    started = time.monotonic()
    with pytest.raises(bpe.TimeLimitError):
        CALLS[name](timeout=0.2)
    assert time.monotonic() - started < 3


def test_names_are_kept_without_room_for_every_variable():
    problem = parse("c 7 seven\nc 99999999 last\n" + HEADER.replace("1 2 0", "8 9 0"))
    reduced = bpe.preprocess(problem, protect=[3], memory=with_spare(50))
    assert reduced.names == {"seven": 9, "last": 99_999_999}


def test_map_that_cannot_fit_leaves_no_file(tmp_path):
    options = ("-o", tmp_path / "out", "--map", tmp_path / "map", "--memory=200")
    done = run_bpe("preprocess", *options, stdin=HEADER)
    assert (done.returncode, list(tmp_path.iterdir())) == (3, [])
    assert "variables need over" in done.stderr


def test_lists_of_several_portions_are_whole():
    problem, record = bpe.Problem([[1, 2]], 150_000), io.BytesIO()
    reduced = bpe.preprocess(problem, emit_support=True)
    reduced.write_map(record)
    every = list(range(1, 150_001))
    assert list(parse(reduced.to_dimacs()).show) == bpe.support(problem) == every
    assert list(bpe.lift(io.BytesIO(record.getvalue()), [every])) == [every]


def test_output_past_the_limit_on_variables_is_refused_for_that():
    with pytest.raises(bpe.InputError, match="the output needs 100,000,001 variables"):
        bpe.preprocess(bpe.Problem([], 10**8))
