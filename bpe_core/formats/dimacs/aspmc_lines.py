"""The lines by which aspmc asks for an algebraic model count. Only a sum of products is read."""

import re

from bpe_core.errors import InputError
from bpe_core.formats.diagnostics import Diagnostics, quote

_SUM_OF_PRODUCTS = b"aspmc.semirings.probabilistic"
_ONLY_SUMS = f"only {_SUM_OF_PRODUCTS.decode()} is a weighted count"
# Tuples, infinities and intervals.
_OTHER_ELEMENT = re.compile(rb"\(.*,|[+-]?inf\b|.* <= p <= ")


class AspmcLines:
    # With one semiring, aspmc sums over all variables, whichever `quantify` and `auxilliary` list.
    KEYWORDS = (b"semirings", b"transform", b"quantify", b"auxilliary")

    def __init__(self, diagnostics: Diagnostics) -> None:
        self._diagnostics = diagnostics
        self._is_quantified = False
        self._refusal: InputError | None = None

    def read(self, keyword: bytes, words: list[bytes]) -> None:
        if keyword == b"semirings":
            semirings = [word for word in words if word != b"0"]
            if others := [name for name in semirings if name != _SUM_OF_PRODUCTS]:
                name = quote(others[0].removeprefix(b"aspmc.semirings."))
                raise InputError(f"aspmc's semiring {name} is not read; {_ONLY_SUMS}")
            is_nested = len(semirings) > 1
        else:
            is_nested = keyword == b"transform" or (keyword == b"quantify" and self._is_quantified)
            self._is_quantified |= keyword == b"quantify"
        if is_nested:
            cause = f"this 'c p {keyword.decode()}' line nests aspmc's semirings, which is not read"
            raise InputError(f"{cause}; a weighted count has just one")

    def takes_weight(self, line: int, text: bytes) -> bool:
        """Whether it is no single number. Its refusal waits, as the semiring is named later."""
        if _OTHER_ELEMENT.match(text):
            cause = "is not a number; weights of aspmc's other semirings are not read"
        elif b";" in text:
            cause = "is a vector of weights, one for each query of aspmc; write a file for each"
        else:
            return False
        weight = quote(text.removesuffix(b" 0"))
        self._refusal = self._refusal or self._diagnostics.error(line, f"{weight} {cause}")
        return True

    def finish(self) -> None:
        if self._refusal:
            raise self._refusal
