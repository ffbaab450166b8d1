"""A message speaks in the user's terms, and names the way out."""

import pytest

import bpe
from tests.support import run_shell

UNDEFINED = '<opsa-mef><define-gate name="g53"><event name="e53"/></define-gate></opsa-mef>'


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bpe compile data/bike.uvl --save c; bpe sample c --cover 2", "--cover needs the formula"),
        (
            "bpe compile data/bike.uvl --protect motor --save c; bpe count c --assume belt",
            "is not protected; it is 'belt'",
        ),
        ("bpe sample data/bike.uvl --cover 2 -n 3", "combined with -n\n"),
        (f"echo '{UNDEFINED}' | bpe count", "mean 'g53'? If another file defines it"),
        (
            "bpe count data/cooling.xml --assume -leak --proof c; "
            "bpe verify data/cooling.xml --proof c",
            "assumptions -1\nc o by name: -leak\n",
        ),
    ],
)
def test_command_says(line, words, tmp_path):
    assert words in run_shell(line, tmp_path).stdout


def test_state_given_as_a_value_is_spelt_out():
    with pytest.raises(bpe.InputError, match="'alert=on'"):
        bpe.count([[1]], assume={"alert": "on"})
