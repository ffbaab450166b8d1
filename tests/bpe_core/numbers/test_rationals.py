import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bpe_core.numbers import rationals

seeded = settings(derandomize=True, deadline=None, database=None)
scaled = st.builds(lambda x, e: x * Fraction(10) ** e, st.fractions(), st.integers(-2000, 2000))


@seeded
@given(scaled)
def test_exact_text_reads_back_the_same(number):
    assert rationals.parse_number(rationals.format_exact(number)) == number


@seeded
@given(scaled)
def test_scientific_text_has_nineteen_right_digits_at_any_magnitude(number):
    assert abs(Fraction(rationals.format_scientific(number)) - number) <= abs(number) / 10**19


@seeded
@given(st.lists(scaled, max_size=9))
def test_product_is_that_of_python(factors):
    assert rationals.product(factors) == math.prod(factors)


@pytest.mark.parametrize(
    ("number", "text"),
    [(Fraction(61, 200), "3.05e-1"), (Fraction(-2), "-2e+0"), (1 - Fraction(1, 10**30), "1e+0")],
)
def test_scientific_form(number, text):
    assert rationals.format_scientific(number) == text


def test_log10_beyond_doubles():
    assert rationals.log10(Fraction(1, 10**1200)) == pytest.approx(-1200, abs=1e-11)
    assert rationals.log10(0) == -math.inf


def test_float_counts_as_the_decimal_it_prints_as():
    assert rationals.to_fraction(0.1) == Fraction(1, 10)
