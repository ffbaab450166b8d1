"""The four ways in which DIMACS files give weights, each with its own meaning of a missing one."""

from fractions import Fraction

from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics
from bpe_core.limits import MAX_UNLISTED_CACHET
from bpe_core.rationals import parse_number


class WeightLines:
    """Collects `c p weight`, `w` and `c weights` lines, and completes them at the file's end."""

    def __init__(self, diagnostics: Diagnostics) -> None:
        self.first_line: int | None = None
        self._diagnostics = diagnostics
        self._given: dict[int, tuple[Fraction, int]] = {}  # weight and line, by literal
        self._parsed: dict[bytes, Fraction] = {}
        self._keyword = b""
        self._by_literal = False
        self._list: list[Fraction] = []
        self._list_line: int | None = None

    def add(self, line: int, keyword: bytes, literal: int, text: bytes, closed: bool) -> None:
        self.first_line, self._keyword = self.first_line or line, self._keyword or keyword
        if keyword != self._keyword:
            raise InputError("'w' lines and 'c p weight' lines are mixed; keep one kind")
        weight = self._number(text)
        earlier, earlier_line = self._given.setdefault(literal, (weight, line))
        if earlier is not weight and earlier != weight:
            raise InputError(f"literal {literal} has another weight on line {earlier_line}")
        self._by_literal |= closed or literal < 0

    def add_list(self, line: int, words: list[bytes]) -> None:
        """The form of miniC2D and PySDD: the weights of 1, -1, 2, -2 and so on."""
        self.first_line, self._list_line = self.first_line or line, self._list_line or line
        self._list.extend(map(self._number, words))

    def _number(self, text: bytes) -> Fraction:
        if text not in self._parsed:
            self._parsed[text] = parse_number(text.decode(errors="replace"))
        return self._parsed[text]

    def line_of(self, variable: int) -> int | None:
        entry = self._given.get(variable) or self._given.get(-variable)
        return entry[1] if entry else self.first_line

    def complete(
        self, header_kind: bytes, num_variables: int, num_literals: int
    ) -> dict[int, Fraction]:
        weights = self._from_lines(header_kind, num_variables, num_literals)
        if not self._list:
            return weights
        needed = 2 * num_variables
        if len(self._list) < needed or self._list[needed:] not in ([], [0]):
            cause = (
                f"'c weights' needs {needed} numbers, two for each variable, not {len(self._list)}"
            )
            raise self._diagnostics.error(self._list_line, cause)
        listed = {
            (place // 2 + 1) * (-1 if place % 2 else 1): weight
            for place, weight in enumerate(self._list[:needed])
        }
        if not self._given:
            return listed
        if any(weights.get(literal, 1) != weight for literal, weight in listed.items()):
            cause = "'c weights' differs from the other weight lines; using those"
            self._diagnostics.warn(self._list_line, cause)
        return weights

    def _from_lines(
        self, header_kind: bytes, num_variables: int, num_literals: int
    ) -> dict[int, Fraction]:
        for literal, (_, line) in self._given.items():
            if abs(literal) > num_variables:
                cause = (
                    f"a weight for variable {abs(literal)}, but the header declares {num_variables}"
                )
                raise self._diagnostics.error(line, cause)
        weights = {literal: weight for literal, (weight, _) in self._given.items()}
        if self._keyword == b"weight":
            return weights | self._complements()
        if header_kind != b"cnf" or not weights:
            return weights  # The form of 2020: a missing literal weighs 1.
        if self._by_literal:
            cause = "these 'w' lines are not in Cachet's form; taking a missing literal to weigh 1"
            self._diagnostics.warn(self.first_line, cause)
            return weights
        return self._cachet(num_variables, num_literals)

    def _complements(self) -> dict[int, Fraction]:
        """The competition's rule: the other literal of a probability w weighs 1 - w."""
        lone = [
            (literal, *rest) for literal, rest in self._given.items() if -literal not in self._given
        ]
        for literal, weight, line in lone:
            if not 0 <= weight <= 1:
                cause = (
                    f"literal {-literal} has no weight, and 1 - w needs w from 0 to 1; give both"
                )
                raise self._diagnostics.error(line, cause)
        if lone:
            literal, _, line = lone[0]
            others = f" (and so for {len(lone) - 1} more)" if len(lone) > 1 else ""
            self._diagnostics.warn(line, f"literal {-literal} has no weight; taking 1 - w{others}")
        return {-literal: 1 - weight for literal, weight, _ in lone}

    def _cachet(self, num_variables: int, num_literals: int) -> dict[int, Fraction]:
        """`w VAR P` gives P and 1 - P; P = -1 gives 1 and 1; no line gives a half each."""
        if num_variables - len(self._given) > num_literals + MAX_UNLISTED_CACHET:
            cause = f"over {MAX_UNLISTED_CACHET:,} variables have neither a 'w' line nor a clause"
            raise self._diagnostics.error(self.first_line, cause)
        unlisted = (Fraction(1, 2), 0)
        weights = {}
        for variable in range(1, num_variables + 1):
            weight, line = self._given.get(variable, unlisted)
            if weight == -1:
                continue
            if not 0 <= weight <= 1:
                raise self._diagnostics.error(line, "a Cachet weight must be -1 or from 0 to 1")
            weights[variable], weights[-variable] = weight, 1 - weight
        return weights
