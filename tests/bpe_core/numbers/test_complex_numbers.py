import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import bpe
from bpe import Complex
from bpe_core.numbers.complex_numbers import log10, product, to_weight


@pytest.mark.parametrize(
    ("given", "real", "imag"),
    [
        ("1+2i", 1, 2),
        ("-1.5e-1-2E+1I", "-0.15", -20),
        ("1/2 + -1/3i", "1/2", "-1/3"),
        ("1 - -2 i", 1, 2),
        ("1e+5i", 0, 100_000),
        ("-i", 0, -1),
        ("3+i", 3, 1),
        (0.1 - 0.3j, "1/10", "-3/10"),
        (1e-300j, 0, "1e-300"),
        (np.complex64(0.5 + 0.1j), "1/2", "1/10"),
    ],
)
def test_complex_number_is_read_exactly(given, real, imag):
    weight = to_weight(given)
    assert (weight.real, weight.imag) == (Fraction(real), Fraction(imag))
    assert to_weight(str(weight)) == weight == pickle.loads(pickle.dumps(weight))


@pytest.mark.parametrize("given", ["1 2i", "1+2ii", "i+1", "(1+2i", "1+.i", complex("nanj")])
def test_other_text_is_no_weight(given):
    with pytest.raises(bpe.InputError, match="not a number"):
        to_weight(given)


def test_arithmetic_is_that_of_the_built_in_type():
    a, b = 0.5 - 2j, -3 + 0.25j
    x, y = to_weight(a), to_weight(b)
    found = [x + y, x - y, x * y, -x, x**3, x**0, 1 - x, Fraction(1, 2) * x, 2 + x, abs(x)]
    assert found == [a + b, a - b, a * b, -a, a**3, 1, 1 - a, a / 2, 2 + a, abs(a)]
    assert complex(product([x, Fraction(1, 4), y, 2, x])) == a * a * b / 2


@pytest.mark.parametrize("other", [0, -1, Fraction(1, 3), 0.5 - 2j, -(2.0**-60) * 1j, 2.0**50 * 1j])
def test_equal_numbers_are_one_key(other):
    number = Complex(Fraction(other.real), Fraction(other.imag))
    assert len({number, other}) == 1
    assert bool(number) == bool(other)


def test_logarithm_is_of_the_absolute_value_at_any_magnitude():
    assert log10(Complex("3e-5000", "-4e-5000")) == pytest.approx(math.log10(5) - 5000, abs=1e-9)
    assert log10(Complex(0, 100)) == 2
    assert log10(Complex()) == -math.inf
