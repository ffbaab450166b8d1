"""A backbone and an explanation, as lines or as JSON."""

from bpe.api.backbone import Backbone
from bpe.api.explain import Explanation
from bpe.api.labels import json_names, variable_names
from bpe.api.printing.models import cube_lines
from bpe_core.clauses import Clauses
from bpe_core.errors import printable
from bpe_core.problem import Problem

_STATUSES = {True: "SATISFIABLE", False: "UNSATISFIABLE", None: "UNKNOWN"}


def _lines(rows: list[list[int]], problem: Problem, by_number: bool, keyword: str = "v") -> str:
    return b"".join(cube_lines([Clauses.of(rows)], problem, by_number, keyword)).decode()


def backbone_lines(found: Backbone, problem: Problem, by_number: bool, is_complete: bool) -> str:
    if found.satisfiable is False:
        return "s UNSATISFIABLE\n"
    text = "" if is_complete else "c o incomplete: more may hold in every model\n"
    text += _lines([list(found)], problem, by_number)
    return text + _lines(found.equivalences or [], problem, by_number, "e")


def backbone_fields(found: Backbone, problem: Problem, is_complete: bool) -> dict[str, object]:
    fields: dict[str, object] = {
        "status": _STATUSES[found.satisfiable],
        "complete": is_complete,
        "backbone": found,
    }
    classes = {} if found.equivalences is None else {"equivalences": found.equivalences}
    members = [literal for own in found.equivalences or () for literal in own]
    names = json_names(problem, map(abs, [*found, *members]))
    return fields | classes | ({"names": names} if names else {})


def explanation_lines(found: Explanation, problem: Problem, by_number: bool) -> str:
    if found.model is not None:
        return "s SATISFIABLE\n" + _lines([found.model], problem, by_number)
    names = {} if by_number else variable_names(problem)
    lines = [f"assumed: {'-' * (x < 0)}{names.get(abs(x), abs(x))}" for x in found.assumptions]
    lines += [f"{'line' if x.line else 'rule'} {x.number}: {x.text}" for x in found.rules]
    return "".join(f"{printable(line)}\n" for line in ["s UNSATISFIABLE", *lines])


def explanation_fields(found: Explanation) -> dict[str, object]:
    rules = [
        {"number": number, "text": printable(text)} | ({} if line is None else {"line": line})
        for number, text, line in found.rules
    ]
    fields: dict[str, object] = {"assumptions": found.assumptions, "rules": rules}
    return fields | ({} if found.model is None else {"model": found.model})
