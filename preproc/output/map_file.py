"""A variable map as versioned JSON. docs/internals/proofs.md describes the format."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.limits import MAX_VARIABLES
from bpe_core.writing.json_text import json_list
from preproc.output.variable_map import VariableMap

_FORMAT = "bpe-map"
_VERSION = 1
_PAIR_FIELDS = ("inputs", "others", "free")


def map_text(record: VariableMap) -> bytes:
    fields = {
        "format": _FORMAT,
        "version": _VERSION,
        "original_variables": record.original_variables,
        "original_inputs": record.original_inputs,
        "reduced_variables": record.reduced_variables,
        "projected": record.projected,
    }
    lists: dict[str, Iterable[object]] = {
        **{name: _in_order(getattr(record, name)) for name in _PAIR_FIELDS},
        "pinned": record.pinned,
        "fixed": record.fixed,
        "defined": record.defined,
        "clauses": record.clauses,
    }
    lines = [f'"{name}": {json.dumps(value)}' for name, value in fields.items()]
    lines += [f'"{name}": {json_list(items, ",")}' for name, items in lists.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _in_order(pairs: dict[int, int]) -> Iterator[tuple[int, int]]:
    return ((key, pairs[key]) for key in sorted(pairs))


def _literals(values: Any, most: int, positive: bool = False) -> list[int]:
    if not isinstance(values, list):
        raise TypeError
    if not all(type(x) is int and 0 < (x if positive else abs(x)) <= most for x in values):
        raise ValueError
    return values


def _total(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= 2 * MAX_VARIABLES:
        raise ValueError
    return value


def parse_map(chunks: Iterable[bytes]) -> VariableMap:
    try:
        fields = json.loads(b"".join(chunks))
    except json.JSONDecodeError as error:
        cause = f"not a map: the JSON is damaged or cut short at column {error.colno}"
        raise InputError(
            cause if error.doc.strip() else "the map is empty", line=error.lineno
        ) from None
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
        raise InputError("not a map; 'bpe preprocess --map FILE' writes one", line=1)
    version = fields.get("version")
    if type(version) is int and version > _VERSION:
        raise InputError(f"map version {str(version)[:20]} needs a later release of bpe")
    if version != _VERSION:
        raise InputError("the map's field 'version' is missing or damaged")

    def pairs(rows: Any) -> dict[int, int]:
        mapping = dict(rows)
        _literals([*mapping], checked["reduced_variables"], positive=True)
        _literals([*mapping.values()], checked["original_variables"], positive=True)
        return mapping

    readers: dict[str, Any] = {
        "original_variables": _total,
        "original_inputs": _total,
        "reduced_variables": _total,
        "projected": {True: True, False: False}.__getitem__,
        **dict.fromkeys(_PAIR_FIELDS, pairs),
        "pinned": lambda row: _literals(row, checked["reduced_variables"]),
        "fixed": lambda row: _literals(row, checked["original_variables"]),
        "defined": lambda row: _literals(row, checked["original_variables"], positive=True),
        "clauses": lambda rows: Clauses.of(
            [_literals(row, checked["original_variables"]) for row in rows]
        ),
    }
    fields.setdefault("original_inputs", fields.get("original_variables"))
    checked: dict[str, Any] = {}
    for name, reader in readers.items():
        try:
            checked[name] = reader(fields[name])
        except (KeyError, TypeError, ValueError):
            raise InputError(f"the map's field '{name}' is missing or damaged") from None
    return VariableMap(**checked)
