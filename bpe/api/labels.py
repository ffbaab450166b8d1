"""What variables are called in a result."""

import re
from collections.abc import Iterable

from bpe_core.errors import printable
from bpe_core.problem import Problem
from bpe_core.writing.spreadsheets import text_cell

# A name that cannot be taken for a number, a negation or two words.
_PLAIN_NAME = re.compile(r"[^\s\d+-]\S*")


def _own_names(problem: Problem) -> dict[str, int]:
    """A name without its Kconfig type is only a short way to select the variable."""
    names = problem.names
    short = {(name.split()[0], x) for name, x in names.items() if len(name.split()) > 1}
    return {name: x for name, x in names.items() if x and (name, x) not in short}


def literal_words(problem: Problem) -> dict[int, str] | None:
    """The word for each literal, if every shown variable has a plain name of its own."""
    words: dict[int, str] = {}
    for name, literal in _own_names(problem).items():
        if literal > 0 and name.isprintable() and _PLAIN_NAME.fullmatch(name):
            words[literal], words[-literal] = name, f"-{name}"
    shown = range(1, problem.num_inputs + 1) if problem.show is None else problem.show
    return words if all(variable in words for variable in shown) else None


def variable_names(problem: Problem) -> dict[int, str]:
    """What each variable that has a name is called: "not x" where x names its negation."""
    bits = {name: x for name, x in problem.literal_names().items() if name not in problem.names}
    named = [*bits.items(), *_own_names(problem).items()]
    labels = ((f"not {name}", literal) for name, literal in named if literal < 0)
    # A label that would select other variables is left out.
    negated = {-x: label for label, x in labels if problem.names.keys().isdisjoint((label, "not"))}
    return negated | {literal: name for name, literal in named if literal > 0}


def variable_labels(problem: Problem, variables: Iterable[int]) -> list[str | int]:
    names = variable_names(problem)
    return [names.get(variable, variable) for variable in variables]


def json_names(problem: Problem, variables: Iterable[int]) -> dict[str, str]:
    """The field `names` of an answer, for those of the variables that have one."""
    known = variable_names(problem)
    return {str(v): printable(known[v]) for v in variables if v in known}


def name_cells(problem: Problem) -> dict[int, str]:
    """For each variable that has a name, a cell of a table in which that stays text."""
    return {variable: text_cell(name) for variable, name in variable_names(problem).items()}
