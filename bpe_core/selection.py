"""Variables and literals as users list them: numbers, ranges and names."""

import re
from collections.abc import Iterable, Iterator, Mapping
from operator import index
from typing import TypeAlias

from bpe_core.errors import InputError

# Either text such as "1,4-7,turbo", or the items one by one.
Selection: TypeAlias = str | Iterable[int | str]

_NUMBER = re.compile(r"[+-]?\d{1,18}", re.ASCII)
_RANGE = re.compile(r"(\d{1,18})-(\d{1,18})", re.ASCII)


def _items(selection: Selection, names: Mapping[str, int]) -> Iterator[int | str]:
    if isinstance(selection, Mapping):
        raise InputError("expected a list of numbers or names, not a mapping; '-' negates")
    if not isinstance(selection, str):
        try:
            yield from (item if isinstance(item, str) else index(item) for item in selection)
        except TypeError as error:
            raise InputError(f"expected a list of numbers or names: {error}") from None
        return
    for part in map(str.strip, selection.split(",")):
        yield from [part] if part.removeprefix("-") in names else part.split()


def _literals(item: int | str, names: Mapping[str, int]) -> range:
    if isinstance(item, int) or _NUMBER.fullmatch(item):
        return range(int(item), int(item) + 1)
    if match := _RANGE.fullmatch(item):
        if int(match[1]) > int(match[2]):
            raise InputError(f"the range {item} runs backwards")
        return range(int(match[1]), int(match[2]) + 1)
    for name, sign in ((item, 1), (item.removeprefix("-"), -1)):
        if name in names:
            if names[name] == 0:
                raise InputError(f"several variables are named {name!r}; use the number")
            return _literals(sign * names[name], names)
    hint = "; write negation as '-'" if item.startswith(("!", "~")) else ""
    raise InputError(f"{item!r} is neither a number, a range nor the name of a variable{hint}")


def select_literals(
    selection: Selection, num_variables: int, names: Mapping[str, int], purpose: str
) -> list[int]:
    """The selected literals. `names` maps an ambiguous name to 0."""
    literals: list[int] = []
    try:
        for item in _items(selection, names):
            span = _literals(item, names)
            for literal in (span[0], span[-1]):
                if not 0 < abs(literal) <= num_variables:
                    raise InputError(
                        f"there is no variable {abs(literal)}; the formula has {num_variables}"
                    )
            literals.extend(span)
    except InputError as error:
        raise InputError(f"{purpose}: {error.cause}") from None
    return literals


def select_variables(
    selection: Selection, num_variables: int, names: Mapping[str, int], purpose: str
) -> tuple[int, ...]:
    """The selected variables, in order and each once."""
    variables = sorted(set(select_literals(selection, num_variables, names, purpose)))
    if variables and variables[0] < 0:
        raise InputError(f"{purpose}: takes variables, not the negative literal {variables[0]}")
    return tuple(variables)
