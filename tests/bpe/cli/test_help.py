import os
import pkgutil
import re
from importlib import import_module
from itertools import chain

import click
import pytest

from bpe.cli.group import cli
from tests.support import run_bpe, run_shell

CONTEXT = click.Context(cli)
COMMANDS = {name: cli.get_command(CONTEXT, name) for name in cli.list_commands(CONTEXT)}


def help_of(name):
    return COMMANDS[name].get_help(click.Context(COMMANDS[name], info_name=name))


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_each_option_once_and_ends_with_an_example(name):
    text = help_of(name)
    for option in COMMANDS[name].params:
        if isinstance(option, click.Option):
            assert option.help
            assert len(re.findall(rf"^  (-\w, )?{max(option.opts, key=len)} ", text, re.M)) == 1
    assert text.endswith(COMMANDS[name].examples[-1])
    assert f"bpe {name}" in " ".join(COMMANDS[name].examples)


def test_everyday_options_come_first():
    text = help_of("count")
    places = [text.index(f"\n  {name} ") for name in ("--assume", "--timeout", "--primal-only")]
    assert places == sorted(places)


def test_no_summary_is_cut_short():
    assert "..." not in cli.get_help(CONTEXT).partition("Options:")[2]


def test_each_command_is_listed_once_under_what_a_user_wants():
    sections = re.findall(r"(?m)^(\w.*):\n((?:  \w.*\n)+)", cli.get_help(CONTEXT))
    listed = {title: re.findall(r"(?m)^  (\w+)", rows) for title, rows in sections}
    assert listed["What is forced, and why"] == ["backbone", "explain"]
    files = pkgutil.iter_modules(import_module("bpe.cli.commands").__path__)
    assert sorted(chain(*listed.values())) == sorted(file.name for file in files)


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"serve"}))
def test_examples_run(name, tmp_path):
    done = run_shell(" && ".join(COMMANDS[name].examples), tmp_path)
    assert done.returncode == 0, done.stdout


def test_example_of_serve_has_valid_options():
    (example,) = COMMANDS["serve"].examples
    assert COMMANDS["serve"].make_context("serve", example.split()[2:]).params["port"] == 8000


def test_wrong_command_is_named():
    done = run_bpe("cuont")
    assert done.returncode == 2
    assert "No such command 'cuont'" in done.stderr


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("bpe pre", "plain,preprocess"),
        ("bpe count --ti", "plain,--timeout"),
        ("bpe count --engine ta", "plain,tables"),
        ("bpe count da", "file,da"),
        ("bpe preprocess in.cnf --proof da", "file,da"),
    ],
)
def test_shell_completion(words, offered):
    asking = {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    done = run_bpe(env=os.environ | asking | {"_BPE_COMPLETE": "bash_complete"})
    assert done.stdout.split() == [offered]
