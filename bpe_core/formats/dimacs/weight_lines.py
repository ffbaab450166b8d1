"""The four ways in which DIMACS files give weights, each with its own meaning of a missing one."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bpe_core import _native
from bpe_core.arrays import Ints, Mask, distinct, is_among
from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.limits import MAX_UNLISTED_CACHET
from bpe_core.numbers.complex_numbers import Complex, Weight, parse_weight
from bpe_core.numbers.rationals import parse_number
from bpe_core.weights import GivenWeights, Palette, both_literals, picked
from bpe_core.writing.dimacs_text import Spelling

_OPENINGS = {b"weight": ["c", "p", "weight"], b"w": ["w"]}
_NO_WEIGHT = -1
_IMAGINARY_END = re.compile(rb"(?<![a-z])[ij]\)?\Z")


class _Rows(NamedTuple):
    """The first line of each literal, in the file's order."""

    literals: NDArray[np.int64]
    codes: Ints
    lines: NDArray[np.uint64]


def is_weight(words: list[bytes]) -> bool:
    """Whether the words after a literal have the shape of a real number and its line's end."""
    return bool(words) and words[1:] in ([], [b"0"])


def spelling_of(words: list[bytes]) -> Spelling | None:
    """Of the complex number in the words after a literal, if they have such a shape."""
    number = _without_closing(words)
    if number and _IMAGINARY_END.search(number[-1]):
        return Spelling.COMPETITION if len(number) == 1 else Spelling.GANAK
    return Spelling.GPMC if len(number) == 2 and len(words) == 3 else None


def _without_closing(words: list[bytes]) -> list[bytes]:
    return words[:-1] if words[1:] and words[-1] == b"0" else words


def _parse_complex(words: list[bytes], spelling: Spelling) -> Weight:
    texts = [word.decode(errors="replace") for word in words]
    return Complex(*texts) if spelling is Spelling.GPMC else parse_weight(" ".join(texts))


class WeightLines:
    """Collects `c p weight`, `w` and `c weights` lines, and completes them at the file's end.

    After the first line, the scanner itself puts those of the same kind into `rows`.
    """

    def __init__(self, diagnostics: Diagnostics) -> None:
        self.first_line: int | None = None
        # Of the first complex weight.
        self.spelling: Spelling | None = None
        self.rows = _native.WeightRows()
        self._diagnostics = diagnostics
        self._palette = Palette()
        self._parsed: dict[bytes, int] = {}
        self._keyword = b""
        self._any_closed = False
        self._list: list[int] = []
        self._list_line: int | None = None

    def add(self, line: int, keyword: bytes, literal: int, words: list[bytes]) -> None:
        if not self._keyword:
            self.first_line, self._keyword = self.first_line or line, keyword
            self.rows.expect(_OPENINGS[keyword])
        if keyword != self._keyword:
            raise InputError("'w' lines and 'c p weight' lines are mixed; keep one kind")
        if earlier_line := self.rows.add(line, literal, self._code_of_words(words)):
            raise InputError(f"literal {literal} has another weight on line {earlier_line}")

    def code_of_rest(self, text: bytes) -> int:
        """For the scanner, of what follows a literal. A line with a fault comes back whole."""
        try:
            return self._code_of_words(text.lower().split())
        except InputError:
            return _NO_WEIGHT

    def add_list(self, line: int, words: list[bytes]) -> None:
        """The form of miniC2D and PySDD: the weights of 1, -1, 2, -2 and so on."""
        self.first_line, self._list_line = self.first_line or line, self._list_line or line
        self._list.extend(map(self._code, words))

    def _code_of_words(self, words: list[bytes]) -> int:
        if self._keyword == b"weight" and (spelling := spelling_of(words)):
            self.spelling = self.spelling or spelling
            return self._palette.code(_parse_complex(_without_closing(words), spelling))
        if not is_weight(words):
            return _NO_WEIGHT
        self._any_closed |= len(words) > 1
        return self._code(words[0])

    def _code(self, text: bytes) -> int:
        if text not in self._parsed:
            self._parsed[text] = self._palette.code(parse_number(text.decode(errors="replace")))
        return self._parsed[text]

    @cached_property
    def _given(self) -> _Rows:
        return _Rows(*self.rows.columns())

    def line_of(self, variable: int) -> int | None:
        literals, _, lines = self._given
        found = [*lines[literals == variable], *lines[literals == -variable]]
        return int(found[0]) if found else self.first_line

    def complete(self, header_kind: bytes, num_variables: int, num_literals: int) -> GivenWeights:
        weights = self._from_lines(header_kind, num_variables, num_literals)
        if not self._list:
            return weights
        needed, values = 2 * num_variables, self._palette.values
        if len(self._list) < needed or [values[x] for x in self._list[needed:]] not in ([], [0]):
            cause = (
                f"'c weights' needs {needed} numbers, two for each variable, not {len(self._list)}"
            )
            raise self._diagnostics.error(self._list_line, cause)
        literals = both_literals(np.arange(1, num_variables + 1, dtype=np.int32))
        listed = GivenWeights(literals, np.array(self._list[:needed], dtype=np.int32), values)
        if not self._keyword:
            return listed
        if listed.by_variable().to_dict() != weights.by_variable().to_dict():
            cause = "'c weights' differs from the other weight lines; using those"
            self._diagnostics.warn(self._list_line, cause)
        return weights

    def _from_lines(
        self, header_kind: bytes, num_variables: int, num_literals: int
    ) -> GivenWeights:
        literals, codes, lines = self._given
        for row in np.flatnonzero(np.abs(literals) > num_variables)[:1]:
            variable = abs(literals[row])
            cause = f"a weight for variable {variable}, but the header declares {num_variables}"
            raise self._diagnostics.error(int(lines[row]), cause)
        if self._keyword == b"weight":
            return self._with_complements()
        if header_kind == b"cnf" and len(literals):
            if not self._any_closed and literals.min() > 0:
                return self._cachet(num_variables, num_literals)
            cause = "these 'w' lines are not in Cachet's form; taking a missing literal to weigh 1"
            self._diagnostics.warn(self.first_line, cause)
        # The form of 2020: a missing literal weighs 1.
        return GivenWeights(literals, codes, self._palette.values)

    def _with_complements(self) -> GivenWeights:
        """The competition's rule: the other literal of a probability w weighs 1 - w."""
        literals, codes, lines = self._given
        lone = ~is_among(-literals, np.sort(literals))
        missing, lines = -literals[lone], lines[lone]
        complements, is_wrong = self._complements(codes[lone])
        for row in np.flatnonzero(is_wrong)[:1]:
            cause = (
                f"literal {missing[row]} has no weight, and 1 - w needs w from 0 to 1; give both"
            )
            raise self._diagnostics.error(int(lines[row]), cause)
        if len(missing):
            others = f" (and so for {len(missing) - 1} more)" if len(missing) > 1 else ""
            cause = f"literal {missing[0]} has no weight; taking 1 - w{others}"
            self._diagnostics.warn(int(lines[0]), cause)
        return GivenWeights(
            np.append(literals, missing), np.append(codes, complements), self._palette.values
        )

    def _cachet(self, num_variables: int, num_literals: int) -> GivenWeights:
        """`w VAR P` gives P and 1 - P; P = -1 gives 1 and 1; no line gives a half each."""
        given = self._given
        if num_variables - len(given.literals) > num_literals + MAX_UNLISTED_CACHET:
            cause = f"over {MAX_UNLISTED_CACHET:,} variables have neither a 'w' line nor a clause"
            raise self._diagnostics.error(self.first_line, cause)
        codes = np.full(num_variables, self._code(b"1/2"), dtype=np.int32)
        codes[given.literals - 1] = given.codes
        variables = np.flatnonzero(codes != self._code(b"-1")).astype(np.int32) + 1
        codes = codes[variables - 1]
        complements, is_wrong = self._complements(codes)
        for variable in variables[is_wrong][:1]:
            cause = "a Cachet weight must be -1 or from 0 to 1"
            raise self._diagnostics.error(self.line_of(variable), cause)
        both = np.column_stack((codes, complements)).ravel()
        return GivenWeights(both_literals(variables), both, self._palette.values)

    def _complements(self, codes: Ints) -> tuple[Ints, Mask]:
        """The codes of 1 - w, and where w is no probability."""
        found = distinct(codes)
        weights, places = picked(self._palette.values, found), np.searchsorted(found, codes)
        is_wrong = np.array(
            [isinstance(w, Complex) or not 0 <= w <= 1 for w in weights], dtype=np.bool_
        )
        return self._palette.codes(1 - weight for weight in weights)[places], is_wrong[places]
