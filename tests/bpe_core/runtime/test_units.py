import pytest

import bpe
from bpe_core.runtime import units
from tests.support import GATE, run_bpe


@pytest.mark.parametrize(
    ("text", "value"),
    [("90", 90), ("1e3", 1000), ("250ms", 0.25), ("5m", 300), ("5 min", 300), ("1.5H", 5400)],
)
def test_time_is_in_seconds(text, value):
    assert units.seconds(text) == value


def test_parts_of_a_time_add_up():
    assert units.seconds("1d2h3m4s") == 93_784


@pytest.mark.parametrize(
    ("text", "value"),
    [("200", 200), ("512K", 0.5), ("200MB", 200), ("4G", 4096), ("4gib", 4096), (".5T", 2**19)],
)
def test_size_is_in_megabytes(text, value):
    assert units.megabytes(text) == value


@pytest.mark.parametrize("text", ["", "m", "-5m", "4G", "1h30", "5 months", "1,5m"])
def test_other_text_is_no_time(text):
    with pytest.raises(bpe.InputError, match="is no time; write seconds"):
        units.seconds(text)


def test_command_takes_units():
    assert run_bpe("count", "--timeout=5m", "--memory=4G", stdin=GATE).stdout.endswith(" 5\n")
    assert "limit of 5 MB" in run_bpe("count", "--memory=5120K", stdin=GATE).stderr


@pytest.mark.parametrize("option", ["--timeout=4G", "--timeout=0m", "--memory=5h"])
def test_wrong_amount_is_bad_usage(option):
    done = run_bpe("count", option, stdin=GATE)
    assert done.returncode == 2
    assert option.partition("=")[0] in done.stderr.splitlines()[-1]
