"""A compiled formula as a versioned file. docs/internals/circuits.md describes the format."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core.arrays import Integers, Ints, Mask
from bpe_core.clauses import Clauses
from bpe_core.errors import InputError
from bpe_core.formats.detection import SAVED_MAGIC
from bpe_core.numbers.rationals import format_fraction, parse_number
from bpe_core.problem import Problem
from bpe_core.runtime.budget import Budget
from bpe_core.weights import WeightDict
from counter.dnnf._native import Dnnf

_VERSION = 2
_WORD = np.dtype("<u4")
_WORDS_PER_CHUNK = 2**20
_DIGEST_BYTES = 32


class SavedCircuit(NamedTuple):
    """All that a `Compiled` is made of."""

    problem: Problem
    protected: frozenset[int] | None
    dnnf: Dnnf
    # By the circuit's variable: its number in the problem, and whether the circuit has it at all.
    originals: Ints
    in_circuit: Mask
    units: Ints
    # The problem has its clauses, unless it comes from a .nnf file or one of version 1.
    has_clauses: bool = False


def saved_chunks(circuit: SavedCircuit, budget: Budget) -> Iterator[bytes]:
    problem, clauses = circuit.problem, circuit.problem.clauses
    arrays: list[Integers] = list(circuit.dnnf.to_arrays())
    if circuit.has_clauses:
        arrays += [clauses.sizes, clauses.literals]
    weights = [(x, format_fraction(weight)) for x, weight in problem._real_weights().items()]
    fields = {
        "variables": problem.num_variables,
        "inputs": problem.num_inputs,
        "show": problem.show,
        "weights": None if problem.weights is None else weights,
        "multiplier": format_fraction(problem.multiplier),
        "names": problem.names,
        "vectors": problem.vectors,
        "protected": None if circuit.protected is None else sorted(circuit.protected),
        "units": circuit.units.tolist(),
        "numbers": (circuit.originals * circuit.in_circuit).tolist(),
        "lengths": [len(array) for array in arrays],
    }
    head = b"%s %d\n%s\n" % (SAVED_MAGIC, _VERSION, json.dumps(fields).encode())
    digest = hashlib.sha256(head)
    yield head
    for array in arrays:
        for start in range(0, len(array), _WORDS_PER_CHUNK):
            budget.check()
            digest.update(chunk := array[start : start + _WORDS_PER_CHUNK].astype(_WORD).tobytes())
            yield chunk
    yield digest.digest()


def read_saved(chunks: Iterable[bytes], budget: Budget) -> SavedCircuit:
    content = b"".join(chunks)
    first = content[:40].partition(b"\n")[0]
    version = first.removeprefix(SAVED_MAGIC).strip()
    if version.isdigit() and int(version) > _VERSION:
        raise InputError(f"saved circuit version {int(version)} needs a later release of bpe")
    body = memoryview(content)[:-_DIGEST_BYTES]
    if hashlib.sha256(body).digest() != content[-_DIGEST_BYTES:]:
        raise InputError("the saved circuit is damaged or cut short; compile it again")
    try:
        end = content.index(b"\n", len(first) + 1)
        if int(version) < 1:
            raise ValueError
        return _circuit(json.loads(content[len(first) : end]), body[end + 1 :], budget)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError("the saved circuit is damaged: its parts do not fit together") from None


def _circuit(fields: dict[str, Any], words: memoryview, budget: Budget) -> SavedCircuit:
    weights = fields["weights"]
    arrays = _arrays(fields["lengths"], words)
    problem = Problem(
        _clauses(*arrays[3:]) if arrays[3:] else (),
        fields["variables"],
        num_inputs=fields["inputs"],
        show=fields["show"],
        multiplier=parse_number(fields["multiplier"]),
        names=fields["names"],
        vectors=fields["vectors"],
    )
    if weights is not None:
        problem.weights = WeightDict({_literal(x, problem): parse_number(w) for x, w in weights})
    protected = None if fields["protected"] is None else problem.variables(fields["protected"])
    units = np.array([_literal(x, problem) for x in fields["units"]], dtype=np.int32)
    numbers = [_literal(number, problem) for number in fields["numbers"] if number]
    if min(numbers, default=1) < 0 or len(set(numbers)) != len(numbers):
        raise ValueError
    named = {*numbers, *np.abs(units).tolist(), *(protected or ())}
    if not {x for x in named if x > problem.num_inputs}.issubset(problem._cells().tolist()):
        raise ValueError
    if problem.show is not None and not named.issubset(problem.show):
        raise ValueError
    originals = np.array(fields["numbers"], dtype=np.int32)
    in_circuit = originals != 0
    keys = (np.frombuffer(os.urandom(8 * len(originals)), np.uint64) | np.uint64(1)) * in_circuit
    nodes, branches, factors = arrays[:3]
    dnnf = Dnnf.from_arrays(nodes, branches, factors, keys, budget.raising_poll)
    askable = None if protected is None else frozenset(protected)
    return SavedCircuit(problem, askable, dnnf, originals, in_circuit, units, bool(arrays[3:]))


def _literal(given: object, problem: Problem) -> int:
    if type(given) is not int or not 0 < abs(given) <= problem.num_variables:
        raise ValueError
    return given


def _arrays(lengths: list[int], words: memoryview) -> list[NDArray[np.uint32]]:
    flat = np.frombuffer(words, _WORD).astype(np.uint32)
    if min(lengths) < 0 or sum(lengths) != len(flat):
        raise ValueError
    return np.split(flat, np.cumsum(lengths[:-1]))


def _clauses(sizes: NDArray[np.uint32], words: NDArray[np.uint32]) -> Clauses:
    clauses = Clauses.from_sizes(words.view(np.int32), sizes)
    if clauses.offsets[-1] != len(words) or (np.abs(clauses.literals) <= 0).any():
        raise ValueError
    return clauses
