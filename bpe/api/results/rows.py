"""What a circuit gives for rows of weights."""

from fractions import Fraction
from typing import TypeAlias

import numpy as np

from bpe_core.arrays import Floats
from bpe_core.wording import amount

Gradients: TypeAlias = Floats | tuple[Floats, Floats] | None


class Rows:
    """The counts for rows of weights, as NumPy arrays of floats.

    Attributes:
        values: The count of each row. Beyond the range of floats it is 0 or infinite.
        logs: Their natural logarithms, which have no limit of range. That of 0 is minus infinity,
            and that of a negative count is NaN.
        gradients: The derivative of each row's count by each of its weights, in the shape of those.
            A pair of such arrays if `false` was given, and `None` unless they were asked for.
        log_gradients: The same of the logarithms. They are not finite where the count is 0.
    """

    def __init__(self, scientific: Floats, gradients: Gradients, log_gradients: Gradients) -> None:
        self._mantissas, self._exponents = mantissas, exponents = scientific.T
        with np.errstate(all="ignore"):
            self.values: Floats = np.ldexp(mantissas, exponents.clip(-1e4, 1e4).astype(np.int32))
            is_normal = np.isfinite(self.values) & (self.values >= np.finfo(float).tiny)
            beyond = np.log(mantissas) + exponents * np.log(2)
            self.logs: Floats = np.where(is_normal, np.log(self.values), beyond)
        self.gradients, self.log_gradients = gradients, log_gradients

    def __repr__(self) -> str:
        return f"<Rows: {amount(len(self.values), 'row')}>"

    def _fractions(self) -> list[Fraction]:
        """The values, at any magnitude."""
        pairs = zip(self._mantissas.tolist(), self._exponents.tolist(), strict=True)
        return [Fraction(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in pairs]
