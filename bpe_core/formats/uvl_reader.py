"""Reads the Boolean level of the Universal Variability Language (Benavides and others, 2025)."""

import re
from collections.abc import Iterator
from itertools import repeat
from typing import TypeAlias, cast

from bpe_core.errors import InputError
from bpe_core.models.feature_model import Constraint, FeatureModel, Group, GroupKind
from bpe_core.numbers.rationals import quoted
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.pulse import pulse_of

_BARE_NAME = re.compile(r"[^\W\d][\w#§%?\\';]*+(?:-\w[\w#§%?\\';]*+)*+")
_TOKEN = re.compile(
    _BARE_NAME.pattern + r"""|"[^"]*"|'[^']*'|<=>|=>|[<>=!]=|\.\.|//.*|/\*.*?(?:\*/|$)|\w+|\S"""
)
_DEPTHS = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)
_CARDINALITY = re.compile(r"\[ (\d{1,18})(?: \.\. (\d{1,18}|\*))? \]", re.ASCII)
_GROUPS = ("mandatory", "optional", "or", "alternative")
_TYPES = ("Integer", "Real", "String")
_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_ARITHMETIC = {"==", "!=", "<", ">", "<=", ">=", "+", "-", "*", "/"}
# How tightly each operator binds. All group from the left.
_LEVELS = {"(": 0, "<=>": 1, "=>": 2, "|": 3, "&": 4, "!": 5}
_ONLY_BOOLEAN = "only the Boolean level of UVL is read"


# A line, or several that brackets hold together: its number, its indentation, its tokens, and its
# text, which is empty if comments or line breaks are in the way. There may be millions.
_Statement: TypeAlias = tuple[int, int, list[str], str]


def read_uvl(text: str, budget: Budget) -> FeatureModel:
    reader, section, margin = _Reader(budget), "", None
    for statement in _statements(text, budget):
        line, indent, tokens, _ = statement
        margin = indent if margin is None else margin
        if indent <= margin and tokens[0] in _SECTIONS:
            section = tokens[0]
            if section == "imports":
                raise InputError(
                    "imports are not read; copy the submodels into one file", line=line
                )
            if len(tokens) > 1 and section != "namespace":
                raise InputError(f"{section!r} must stand alone in its line", line=line)
        elif section == "features":
            reader.add_to_tree(line, indent, tokens)
        elif section == "constraints":
            reader.add_constraint(statement)
        elif section != "include":
            raise InputError(f"expected 'features', not {quoted(tokens[0])}", line=line)
        elif tokens[0] != "Boolean":
            raise InputError(f"the level {''.join(tokens)} is included; {_ONLY_BOOLEAN}", line=line)
    return reader.finish()


def _statements(text: str, budget: Budget) -> Iterator[_Statement]:
    pulse, tokens = pulse_of(budget), list[str]()
    depth = start = indent = comment_start = 0
    for number, line in enumerate(text.split("\n"), 1):
        pulse()
        if comment_start:
            _, is_closed, line = line.partition("*/")
            comment_start = 0 if is_closed else comment_start
        written = line.strip()
        found = [written] if written.isidentifier() else _TOKEN.findall(written)
        if "/" in line:
            if found[-1][:2] == "/*" and not found[-1][2:].endswith("*/"):
                comment_start = number
            code = [token for token in found if token[:2] not in ("//", "/*")]
            found, written = code, written if len(code) == len(found) else ""
        if not found:
            continue
        if tokens:
            tokens += found
        else:
            tokens, start, indent = found, number, len(line[: -len(line.lstrip())].expandtabs())
        if not _DEPTHS.keys().isdisjoint(found):
            depth += sum(map(_DEPTHS.get, found, repeat(0)))
        if depth <= 0:
            yield start, indent, tokens, written if start == number else ""
            tokens, depth = [], 0
    if tokens or comment_start:
        what = "comment" if comment_start else "bracket"
        raise InputError(f"a {what} is never closed", line=comment_start or start)


class _Reader:
    def __init__(self, budget: Budget) -> None:
        self._model, self._pulse = FeatureModel(), pulse_of(budget)
        # Constraints may name features that are still to come.
        self._waiting: list[_Statement] = []
        # From the root to the last line: features and groups by turns, each with its indentation.
        self._path: list[tuple[int, int | Group]] = []
        # The variable of each way to write a name.
        self._variables: dict[str, int] = {}

    def add_to_tree(self, line: int, indent: int, tokens: list[str]) -> None:
        path, closed = self._path, indent
        while path and path[-1][0] >= indent:
            closed = path.pop()[0]
        if closed != indent:
            raise InputError("the indentation matches no line above", line=line)
        above = path[-1][1] if path else None
        if isinstance(above, int):
            self._model.groups.append(group := _group(line, tokens, above))
            path.append((indent, group))
        else:
            path.append((indent, self._feature(line, tokens, above)))

    def _feature(self, line: int, tokens: list[str], group: Group | None) -> int:
        if len(tokens) > 1 and tokens[1] != "{" and tokens[0] in ("Boolean", *_TYPES):
            if tokens[0] != "Boolean":
                raise InputError(
                    f"the Type level has {tokens[0]} features; {_ONLY_BOOLEAN}", line=line
                )
            tokens = tokens[1:]
        token = tokens[0]
        if token in _GROUPS or token == "[":
            raise InputError("a group must be indented under a feature", line=line)
        if not _is_name(token):
            raise InputError(f"{quoted(token)} is no name; put it in double quotes", line=line)
        if len(tokens) > 1:
            self._read_attributes(tokens[1:], line)
        name = token.strip('"')
        variable = self._variables[token] = self._model.add_feature(name, line, group)
        return variable

    def _read_attributes(self, tokens: list[str], line: int) -> None:
        """They change no count, but for constraints."""
        if tokens[0] == "cardinality":
            cause = f"a feature cardinality is of the Arithmetic level; {_ONLY_BOOLEAN}"
            raise InputError(cause, line=line)
        if tokens[0] != "{" or tokens[-1] != "}":
            stray = tokens[0] if tokens[0] != "{" else tokens[-1]
            cause = f"{quoted(stray)} follows a feature; put a name with signs in double quotes"
            raise InputError(cause, line=line)
        if "constraint" not in tokens and "constraints" not in tokens:
            return
        for place, token in enumerate(tokens):
            if token in ("constraint", "constraints") and tokens[place - 1] in "{,":
                is_list = token == "constraints"
                if is_list and tokens[place + 1] != "[":
                    raise InputError("'constraints' takes a list in square brackets", line=line)
                items = list(_items(tokens, place + 1 + is_list, only_first=not is_list))
                self._waiting += [(line, 0, x, "") for x in items if x or not is_list]

    def add_constraint(self, statement: _Statement) -> None:
        self._waiting.append(statement)
        if self._model.lines:
            self._read_constraints()

    def finish(self) -> FeatureModel:
        model = self._model
        if not model.lines:
            raise InputError("the model has no feature", line=1)
        for group in model.groups:
            if not group.members:
                raise InputError("the group has no feature; indent them under it", line=group.line)
        self._read_constraints()
        return model

    def _read_constraints(self) -> None:
        model, waiting, self._waiting = self._model, self._waiting, []
        for line, _, tokens, text in waiting:
            self._pulse()
            text = text or re.sub(r'("[^"]*")|(?<=[!(]) | (?=\))', r"\1", " ".join(tokens))
            if clauses := self._flat_clauses(tokens):
                model.constraints.append(Constraint(line, text, clauses))
            else:
                model.constrain(line, text, self._signal(tokens, line))

    def _flat_clauses(self, tokens: list[str]) -> tuple[tuple[int, ...], ...]:
        """Most constraints are like `A & B => C | !D` or `A => B & C`, and need no circuit."""
        literals: list[int] = []
        operators, sign = "", 1
        for token in tokens:
            if len(literals) > len(operators):
                if token not in ("&", "|", "=>"):
                    return ()
                operators += token[-1]
            elif token == "!":
                sign = -sign
            elif variable := self._variables.get(token):
                literals.append(sign * variable)
                sign = 1
            else:
                return ()
        before, arrow, after = operators.rpartition(">")
        if len(literals) == len(operators) or before.strip("&") or len(set(after)) > 1:
            return ()
        cut = len(before + arrow)
        unless = [-literal for literal in literals[:cut]]
        if "&" in after and cut <= 1:
            return tuple((*unless, literal) for literal in literals[cut:])
        return () if "&" in after else ((*unless, *literals[cut:]),)

    def _signal(self, tokens: list[str], line: int) -> int:
        if not _ARITHMETIC.isdisjoint(tokens):
            sign = next(token for token in tokens if token in _ARITHMETIC)
            raise InputError(f"{sign!r} is of the Arithmetic level; {_ONLY_BOOLEAN}", line=line)
        # Operators that wait for their last operand, with the others.
        stack: list[tuple[str, list[int]]] = [("(", [])]
        operand = 0
        for token in (*tokens, ")"):
            if not operand and token in ("(", "!"):
                stack.append((token, []))
            elif not operand:
                operand = self._variables.get(token) or self._variable(token, line)
            elif token == ")" and stack:
                operand = self._reduce(stack, operand, 1)
                stack.pop()
            elif token in _LEVELS and token not in "(!" and stack:
                if token not in "&|" or stack[-1][0] != token:
                    operand = self._reduce(stack, operand, _LEVELS[token] + (token in "&|"))
                    if stack[-1][0] != token:
                        stack.append((token, []))
                stack[-1][1].append(operand)
                operand = 0
            else:
                raise InputError(
                    f"expected '&', '|', '=>' or '<=>', not {quoted(token)}", line=line
                )
        if stack:
            raise InputError("a bracket is never closed", line=line)
        return operand

    def _reduce(self, stack: list[tuple[str, list[int]]], operand: int, level: int) -> int:
        circuit = self._model.circuit
        while _LEVELS[stack[-1][0]] >= level:
            self._pulse()
            operator, earlier = stack.pop()
            if operator == "!":
                operand = -operand
            elif operator == "&":
                operand = circuit.conjunction((*earlier, operand))
            elif operator == "|":
                operand = circuit.disjunction((*earlier, operand))
            elif operator == "=>":
                operand = circuit.disjunction((-earlier[0], operand))
            else:
                operand = -circuit.parity((earlier[0], operand))
        return operand

    def _variable(self, token: str, line: int) -> int:
        if not _is_name(token):
            cause = "an operand is missing" if token == ")" else f"{quoted(token)} is no feature"
            raise InputError(cause, line=line)
        variable = self._variables[token] = self._model.variable(token.strip('"'), line)
        return variable


def _is_name(token: str) -> bool:
    return len(token) > 2 if token[0] == '"' else token[0].isidentifier()


def _group(line: int, tokens: list[str], parent: int) -> Group:
    if len(tokens) == 1 and tokens[0] in _GROUPS:
        return Group(cast(GroupKind, tokens[0]), parent, line, [])
    if not (bounds := _CARDINALITY.fullmatch(text := " ".join(tokens))):
        cause = f"expected {', '.join(_GROUPS)} or [N..M] under a feature, not {quoted(text)}"
        raise InputError(cause, line=line)
    least, most = int(bounds[1]), None if bounds[2] == "*" else int(bounds[2] or bounds[1])
    if most is not None and most < least:
        raise InputError(f"the cardinality [{least}..{most}] runs backwards", line=line)
    return Group("cardinality", parent, line, [], least, most)


def _items(tokens: list[str], start: int, only_first: bool) -> Iterator[list[str]]:
    """The items that commas part, up to the bracket that closes their list."""
    depth = 0
    for end in range(start, len(tokens)):
        depth += _DEPTHS.get(tokens[end], 0)
        if depth < 0 or (depth == 0 and tokens[end] == ","):
            yield tokens[start:end]
            start = end + 1
            if depth < 0 or only_first:
                return
