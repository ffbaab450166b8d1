"""What Python callers pass for variables and literals: taken for what it is, or refused by type.

Python would let `True` pass for variable 1, bytes for a list of numbers, and a table for the list
of its labels. Every argument that names variables comes through here, before a `Selector` looks
its items up. Formulas and pandas' objects are told without their classes, which few runs load.
"""

from collections.abc import Iterable, Mapping, Sized
from operator import index
from typing import Any, NamedTuple, Protocol, SupportsIndex, TypeAlias, TypeGuard

import numpy as np

from bpe_core.errors import InputError

_TRUTH = (bool, np.bool_)
_BYTES = (bytes, bytearray, memoryview)


class FormulaLike(Protocol):
    def _split(self) -> "tuple[list[tuple[str, int]], FormulaLike | None]": ...


class Label(NamedTuple):
    """A variable of a formula, or the key of a truth value. It is never a range or a pattern."""

    key: int | str
    sign: int = 1
    value: bool = True


Item: TypeAlias = int | str | Label
Key: TypeAlias = SupportsIndex | str | FormulaLike


def items_of(given: object, conditions: list[Any] | None = None) -> list[Item]:
    """The items of a selection that is no text.

    What a formula says beyond literals is added to `conditions`, and refused if there are none.
    """
    listed: list[Any] = [given] if _is_formula(given) else members_of(given)
    if set(map(type, listed)) <= {int, str}:
        return listed
    items: list[Item] = []
    for item in listed:
        if _is_formula(item):
            literals, rest = item._split()
            items.extend(Label(*literal) for literal in literals)
            if rest is not None:
                if conditions is None:
                    raise InputError(f"{item!r} is more than variables and their negations")
                conditions.append(rest)
        else:
            items.append(item_of(item))
    return items


def members_of(given: object) -> list[Any]:
    """Those of a collection, unchecked; or a `Label` for each truth value."""
    if hasattr(given, "items") and _has_truth_values(given):
        return [_truth(key, value) for key, value in pairs_of(given, "labels to truth values")]
    return list(iterated(given, "a list of numbers or names"))


def item_of(given: object) -> Item:
    """What stands for one literal."""
    if isinstance(given, str | Label):
        return given
    if _is_formula(given):
        literals, rest = given._split()
        if len(literals) != 1 or rest is not None:
            raise InputError(f"{given!r} is neither a variable nor the negation of one")
        return Label(*literals[0])
    if (number := whole_number(given)) is not None:
        return number
    if isinstance(given, _TRUTH):
        raise InputError(
            f"the bool {bool(given)} is no variable; give truth values by label, as in "
            "{'a': True}, and negate a formula with ~"
        )
    raise InputError(f"expected a number, a name or a bpe.Formula, not {type(given).__name__}")


def whole_number(given: Any) -> int | None:
    """`None` for any other type, and for a truth value."""
    try:
        return None if isinstance(given, _TRUTH) else index(given)
    except TypeError:
        return None


def iterated(given: Any, expected: str) -> Iterable[Any]:
    """The members of a collection, unless iterating gives something else than it holds."""
    # Iterating over a python-sat formula would also change it.
    if not (isinstance(given, (str, *_BYTES)) or _is_table(given) or hasattr(given, "clausify")):
        try:
            is_array = isinstance(given, np.ndarray) and given.dtype.kind in "iu"
            members: Iterable[Any] = iter(given.tolist() if is_array else given)
        except TypeError:
            pass
        else:
            return members
    raise InputError(f"expected {expected}, not {type(given).__name__}")


def pairs_of(given: Any, meaning: str) -> list[tuple[Any, Any]]:
    """The keys and values of a mapping or a Series. A Series may repeat a key."""
    if not hasattr(given, "items") or _is_table(given):
        raise InputError(f"must map {meaning}, which a {type(given).__name__} does not")
    return list(given.items())


def names_in(given: object, meaning: str) -> Iterable[tuple[str, int, Any]]:
    """For each entry of a mapping that gives names: the name, its sign and its value."""
    if given is None or (isinstance(given, Sized) and not len(given)):
        return
    seen = set()
    for key, value in pairs_of(given, meaning):
        if type(key) is str:
            name, sign = key, 1
        elif key is None or isinstance(key, (*_TRUTH, *_BYTES, float, np.floating)):
            raise InputError(f"expected a name, not {type(key).__name__}")
        else:
            label = _label(key) if _is_formula(key) else Label(key)
            name, sign = str(label.key), label.sign
        if name in seen:
            raise InputError(f"{name!r} is given twice")
        seen.add(name)
        yield name, sign, value


def _is_formula(given: object) -> TypeGuard[FormulaLike]:
    return hasattr(type(given), "to_problem")


def _is_table(given: object) -> bool:
    return hasattr(given, "columns") and hasattr(given, "shape")


def _has_truth_values(given: Any) -> bool:
    """A Series may as well be a column of literals, whose labels mean nothing."""
    if isinstance(given, Mapping) or _is_table(given):
        return not _is_table(given)
    pairs = list(given.items())
    if any(isinstance(value, _TRUTH) for _, value in pairs):
        return True
    values = {whole_number(value) for _, value in pairs}
    labels = [whole_number(label) for label, _ in pairs]
    if not values <= {0, 1}:
        return False
    if 0 in values or None in labels:
        return True
    if len(labels) > 1 and 0 not in labels:
        raise InputError("a Series of ones may hold truth values or literals; use astype(bool)")
    return False


def _label(key: object) -> Label:
    item = item_of(key)
    return item if isinstance(item, Label) else Label(item)


def _truth(key: object, value: object) -> Label:
    label = _label(key)
    if not isinstance(value, _TRUTH) and whole_number(value) not in (0, 1):
        hint = f"; a node's state is '{label.key}={value}'" if isinstance(value, str) else ""
        raise InputError(f"the value for {label.key!r} must be True or False, not {value!r}{hint}")
    return label._replace(value=bool(value))
